"""Chooses two kinds of tier in an ELAN transcript, and pairs their annotations, speaker by speaker."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from metla_jax.corpus.formats.timing import Group, Span, joined, overlapping
from metla_jax.corpus.pairs import no_pairs
from metla_jax.corpus.tables.languages import language_of_name, language_of_tag
from metla_jax.corpus.tables.options import Options
from metla_jax.corpus.tables.sides import choose_sides
from metla_jax.corpus.tables.table import Notes, Role, Row, Side, Table, rows_of
from metla_jax.corpus.tables.titles import ASIDE, SOURCE, TARGET, words_of

_ASIDE = ASIDE - {"speaker"} | set(
    """ref reference segnum nt word words wd w morph morphs morpheme morphemes mb gloss glosses ge gl ps
    pos lit literal title paragraph gest gesture gestures""".split()  # noqa: SIM905
)
_SOURCE = SOURCE | {"tx", "txt", "t", "text", "transcript", "utterance", "utterances", "sentence", "orth"}
_TARGET = re.compile(r"f|ft\w{0,3}|f[enr]|free|gls|transl")
_LETTER_OF_SPEAKER = r"[A-Z]|(?i:sp|spk|speaker) ?\d+|[SP]\d+"


@dataclass
class Tier:
    """Holds a tier's annotations that have text."""

    name: str
    participant: str = ""
    type_name: str = ""
    language: str = ""
    spans: list[Span] = field(default_factory=list)
    # This tier's name, and those of the tiers that it refers to, up to one with times.
    lineage: tuple[str, ...] = ()
    # For each span, the ids of its annotation and of those that it refers to, as in `lineage`.
    references: list[tuple[str, ...]] = field(default_factory=list)
    root: str = ""  # The tier at the top of its hierarchy.
    has_labels: bool = False  # Its values come from a controlled vocabulary, so they are no sentences.

    @property
    def kind_and_speaker(self) -> tuple[str, str]:
        """Splits a name such as tx@A, A_phrase-gls-en or 'Mary translation'."""
        if "@" in self.name[1:]:
            kind, _, speaker = self.name.rpartition("@")
            return kind, speaker
        if self.name == self.participant:
            return self.type_name or "transcription", self.participant
        for speaker in filter(None, (re.escape(self.participant), _LETTER_OF_SPEAKER)):
            for pattern in (
                rf"(?P<who>{speaker})[-_ .]+(?P<kind>.+)",
                rf"(?P<kind>.+?)[-_ .(]+(?P<who>{speaker})\)?",
            ):
                if found := re.fullmatch(pattern, self.name[:200]):
                    return found["kind"], self.participant or found["who"]
        return self.name, self.participant


def role_of(name: str) -> Role:
    """Judges from a tier's name whether it holds sentences, their translations, or something else."""
    words = set(words_of(name))
    if words & _ASIDE:
        return Role.ASIDE
    if words & TARGET or any(map(_TARGET.fullmatch, words - {"fr"} or words)):
        return Role.TARGET
    return Role.SOURCE if words & _SOURCE else Role.TEXT


def table_of_tiers(tiers: Sequence[Tier], options: Options, notes: Notes) -> Table:
    """Returns the chosen source and target, in the order of the recording."""
    named = {name.casefold() for name in options.names}
    kinds: dict[str, list[Tier]] = {}
    for tier in tiers:
        if tier.spans:
            kind = tier.name if tier.name.casefold() in named else tier.kind_and_speaker[0]
            kinds.setdefault(kind, []).append(tier)
    if not kinds:
        raise no_pairs(notes)
    sides = _sides(kinds, named)
    columns = choose_sides(Table(sides, [Row(0, list(kinds))]), options, notes, is_test_set=False)
    sources, targets = ([tier for at in side for tier in list(kinds.values())[at]] for side in columns)
    chosen = {tier.name for tier in sources + targets}
    if others := [tier.name for tier in tiers if tier.spans and tier.name not in chosen]:
        notes.add(f"these tiers are left out: {', '.join(others)}")
    # A translation by someone who is transcribed too is of their own speech, unless the user says otherwise.
    source_kinds = {tier.kind_and_speaker[0] for tier in sources}
    speakers = {tier.kind_and_speaker[1] for tier in tiers if tier.kind_and_speaker[0] in source_kinds}
    is_named = {tier.name.casefold() for tier in sources + targets} == named
    groups = [
        group
        for pair in _by_speaker(sources, targets, set() if is_named else speakers, notes)
        for group in _groups(*pair)
    ]
    groups.sort(key=lambda group: (group[0] or group[1])[0].start)
    cells = (((ones or others)[0].line, [joined(ones), joined(others)]) for ones, others in groups)
    return Table([sides[side[0]] for side in columns], rows_of(cells, notes.file), is_chosen=True)


def _sides(kinds: Mapping[str, Sequence[Tier]], named: set[str]) -> list[Side]:
    # Where one speaker's tier is named, the other speakers' tiers of its kind are no candidates.
    narrowed = {tiers[0].kind_and_speaker[0] for kind, tiers in kinds.items() if kind.casefold() in named}
    sides = []
    for kind, (tier, *more) in kinds.items():
        plain = tier.kind_and_speaker[0]
        role = role_of(plain) if role_of(plain) is not Role.TEXT else role_of(tier.type_name)
        if role is Role.SOURCE and role_of(plain) is Role.TEXT and len(tier.lineage) > 1:
            role = Role.TEXT  # A type called 'text' often serves every tier.
        if (kind in narrowed and kind.casefold() not in named) or (tier.has_labels and role is Role.TEXT):
            role = Role.ASIDE
        words = words_of(plain)
        language = tier.language or next(filter(None, map(language_of_name, words)), "")
        language = language or (language_of_tag(words[-1]) if words[1:] else "")
        # Without a language, each kind counts as one of its own, so that no language's name selects it.
        sides.append(Side(kind if more else tier.name, role, language or f"\\{kind}", aliases=(kind,)))
    roles = [side.role for side in sides]
    texts = [
        (side, tiers[0])
        for side, tiers in zip(sides, kinds.values(), strict=True)
        if side.role is not Role.ASIDE
    ]
    # Two tiers that nothing relates may be two speakers, and not two languages.
    are_related = (
        Role.TARGET in roles
        or len({tier.root or tier.name for _, tier in texts}) == 1
        or any(side.language[0] != "\\" for side, _ in texts)
    )
    if Role.SOURCE not in roles and (len(texts) > 2 or not are_related):  # The user must then choose.
        return [side._replace(role=Role.SOURCE) if side.role is Role.TEXT else side for side in sides]
    return sides


def _by_speaker(
    sources: list[Tier], targets: list[Tier], speakers: set[str], notes: Notes
) -> Iterator[tuple[list[Tier], list[Tier]]]:
    """Yields the tiers that belong together: those of one hierarchy, of one speaker, or else the rest."""
    count = len(targets)
    for key in lambda tier: tier.root, lambda tier: tier.kind_and_speaker[1]:
        shared = set(map(key, sources)) & set(map(key, targets)) - {""}
        for value in sorted(shared):
            ones, others = ([tier for tier in side if key(tier) == value] for side in (sources, targets))
            if len(ones) == 1 or key(ones[0]) != ones[0].root:  # Speakers may share a root.
                yield ones, others
                sources = [tier for tier in sources if key(tier) != value]
                targets = [tier for tier in targets if key(tier) != value]
    translators = {tier.kind_and_speaker[1] for tier in targets} - {""}
    if (
        sources
        and targets
        and (not translators or (len(targets) == count and translators.isdisjoint(speakers)))
    ):
        yield sources, targets
        return
    for tier in sources + targets:
        notes.skip(tier.spans[0].line, f"the tier {tier.name} has no partner on the other side")
        notes.skipped += len(tier.spans) - 1


def _groups(sources: Sequence[Tier], targets: Sequence[Tier]) -> list[Group]:
    """Groups annotations under the nearest one that both tiers refer to or, without one, by time."""
    shared = [name for name in sources[0].lineage if name in targets[0].lineage]
    if not shared or len(sources) + len(targets) > 2:
        ones, others = ([span for tier in side for span in tier.spans] for side in (sources, targets))
        return overlapping(ones, others)
    groups: dict[str, Group] = {}
    for side, tier in enumerate((sources[0], targets[0])):
        depth = tier.lineage.index(shared[0])
        for span, references in zip(tier.spans, tier.references, strict=True):
            groups.setdefault(references[depth], ([], []))[side].append(span)
    return list(groups.values())
