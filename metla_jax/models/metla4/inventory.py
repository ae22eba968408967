"""The pairs are split into pieces here, and the search for links is laid out. A checkpoint keeps both."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from metla_jax.lexical.bitext import Bitext, Words
from metla_jax.models.metla4.links.build import landscape_of
from metla_jax.models.metla4.links.landscape import LinkLandscape
from metla_jax.models.prepared import Prepared
from metla_jax.models.segmenting import segment
from metla_jax.search.records import Record
from metla_jax.text.pieces import END, GLUE
from metla_jax.text.tokens import fold

_FEWEST_HOSTS = 3
_FEWEST_FORMS, _RICH_NOVELTY = 1000, 0.15


class Inventory(NamedTuple):
    """An inventory has the pairs as pieces, the source's splits, and the reasons to tell the user."""

    bitext: Bitext
    splits: dict[str, Words]
    reasons: list[str]
    landscape: LinkLandscape

    def record(self) -> Record:
        sides = {"sources": self.bitext.source.spelt, "targets": self.bitext.target.spelt}
        return Record({**sides, "splits": self.splits, "reasons": self.reasons}, self.landscape._asdict())

    @classmethod
    def of_record(cls, record: Record) -> "Inventory":
        header = record.header
        bitext = Bitext.of(list(zip(header["sources"], header["targets"], strict=True)))
        splits = {word: tuple(pieces) for word, pieces in header["splits"].items()}
        return cls(bitext, splits, header["reasons"], LinkLandscape(**record.arrays))


def take_inventory(prepared: Prepared, morphemes: str, given: Mapping[str, Words]) -> Inventory:
    """Splits the pairs. `given` has the user's translations, whose words stay whole and guide the links."""
    guidance = prepared.guidance
    whole = guidance.markers.union(given, *guidance.classes.values())
    said = {fold(word) for phrase in given.values() for word in phrase}
    morphemes = "source" if morphemes == "auto" and _has_rich_source(prepared.bitext) else morphemes
    segmented = segment(prepared.bitext, prepared.questions, morphemes, (whole, said))
    recut = _recut_clitics(segmented.bitext)

    def cut(pieces: Words) -> Words:
        listed = [piece for piece in pieces if piece != END]
        for at in range(1, len(listed)):
            listed[at - 1 : at + 1] = recut.get((listed[at - 1], listed[at]), listed[at - 1 : at + 1])
        return tuple(listed)

    bitext = Bitext.of(
        list(
            zip(
                map(cut, segmented.bitext.source.spelt),
                map(_with_hyphens, segmented.bitext.target.spelt),
                strict=True,
            )
        )
    )
    splits = {word: cut(pieces) for word, pieces in segmented.source_splits.items()}
    return Inventory(bitext, splits, list(segmented.reasons), landscape_of(bitext, given))


def _has_rich_source(bitext: Bitext) -> bool:
    """Tells whether many source words will be new and few target words, as affixes bring about."""
    source, target = bitext.source.novelty, bitext.target.novelty
    return len(bitext.source.vocabulary) >= _FEWEST_FORMS and source >= max(_RICH_NOVELTY, 2 * target)


def _with_hyphens(pieces: Words) -> Words:
    """Joins each hyphen to what follows it, since it translates nothing by itself: êtes +-vous."""
    return tuple(" ".join(pieces).replace(f"{GLUE}-{GLUE} ", f"{GLUE}-").split(" "))


def _recut_clitics(bitext: Bitext) -> dict[tuple[str, str], Words]:
    """Gives a clitic the letter in which all its hosts end, if they are words without it: do +n't."""
    hosts: dict[str, Counter[str]] = defaultdict(Counter)
    uses: Counter[str] = Counter()
    for pieces in bitext.source.spelt:
        uses.update(pieces)
        for host, piece in pairwise(pieces):
            if piece.startswith(GLUE + "'") and len(host) > 2:
                hosts[piece][host] += 1
    recut: dict[tuple[str, str], Words] = {}
    for clitic, counts in hosts.items():
        shortened = [host for host in counts if host[:-1] in uses]
        if len({host[-1] for host in counts}) == 1 and len(shortened) >= max(_FEWEST_HOSTS, len(counts) / 2):
            for host, count in counts.items():
                is_word = uses[host] >= 1.5 * count and host not in shortened  # As 'can' is.
                recut[host, clitic] = host if is_word else host[:-1], GLUE + host[-1] + clitic[1:]
    return recut
