"""Reads ELAN's annotation files (.eaf)."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from metla_jax.corpus.files.limits import DEEPEST_XML, MOST_COLUMNS, past_limit
from metla_jax.corpus.formats.markup import Element, parse
from metla_jax.corpus.formats.tiers import Tier, table_of_tiers
from metla_jax.corpus.formats.timing import Span
from metla_jax.corpus.tables.languages import usual_tag
from metla_jax.corpus.tables.options import Options
from metla_jax.corpus.tables.table import Notes, Table
from metla_jax.errors import InputError
from metla_jax.text.normalising import normalise

_REMEDY = "Open the file in ELAN and save it again, or take its backup."


def read(text: str, options: Options, notes: Notes) -> Table:
    """Returns a row for each annotation of the source tiers, with its translation."""
    document = parse(text, "ANNOTATION_DOCUMENT", notes.file)
    elements = document.children("TIER")
    if len(elements) > MOST_COLUMNS:
        raise past_limit("the file", MOST_COLUMNS, "tiers", notes.file)
    parents = {normalise(tier.get("TIER_ID")): normalise(tier.get("PARENT_REF")) for tier in elements}
    annotations = {found.get("ANNOTATION_ID"): found for tier in elements for found in _annotations(tier)}
    times = _times(document, notes.file)
    tiers = [_tier(element, parents, annotations, times, notes.file) for element in elements]
    listed = (kind for kind in document.children("LINGUISTIC_TYPE") if kind.get("CONTROLLED_VOCABULARY_REF"))
    labelling = {normalise(kind.get("LINGUISTIC_TYPE_ID")) for kind in listed}
    for tier in tiers:
        tier.has_labels = tier.type_name in labelling
    # Of two tiers whose names say nothing, the parent is the source.
    return table_of_tiers(sorted(tiers, key=lambda tier: tier.root != tier.name), options, notes)


def _annotations(tier: Element) -> list[Element]:
    return [found for wrapper in tier.children("ANNOTATION") for found in wrapper.children()]


def _times(document: Element, file: str) -> dict[str, float]:
    """Returns each slot's time. Slots without one are spread evenly between their neighbours."""
    slots = list(document.find("TIME_SLOT"))
    known: dict[int, float] = {-1: 0}
    for at, slot in enumerate(slots):
        if value := slot.get("TIME_VALUE").strip():
            if not (value.isdecimal() and len(value) < 16):
                raise InputError(
                    f"'{value[:30]}' is no time in milliseconds", _REMEDY, file=file, line=slot.line
                )
            known[at] = int(value)
    known[len(slots)] = max(known.values()) + 1000 * len(slots)
    return {
        slots[at].get("TIME_SLOT_ID"): start + (end - start) * (at - first) / (last - first)
        for (first, start), (last, end) in pairwise(known.items())
        for at in range(max(first, 0), last)
    }


def _tier(
    element: Element,
    parents: Mapping[str, str],
    annotations: Mapping[str, Element],
    times: Mapping[str, float],
    file: str,
) -> Tier:
    name, participant, type_name = (
        normalise(element.get(key)) for key in ("TIER_ID", "PARTICIPANT", "LINGUISTIC_TYPE_REF")
    )
    ancestors = [name]
    while parents.get(ancestors[-1]) and len(ancestors) < DEEPEST_XML:
        ancestors.append(parents[ancestors[-1]])
    language = usual_tag(element.get("LANG_REF"))
    tier = Tier(name, participant, type_name, "" if language == "und" else language, root=ancestors[-1])
    for annotation in _in_order(_annotations(element)):
        chain = [annotation]
        while (parent := annotations.get(chain[-1].get("ANNOTATION_REF"))) and len(chain) < len(ancestors):
            chain.append(parent)
        start, end = (times.get(chain[-1].get(slot)) for slot in ("TIME_SLOT_REF1", "TIME_SLOT_REF2"))
        tier.lineage = tier.lineage or tuple(ancestors[: len(chain)])
        if start is None or end is None or len(chain) != len(tier.lineage):
            cause = f"this annotation of the tier {name} refers to a time or an annotation that is not there"
            raise InputError(cause, _REMEDY, file=file, line=annotation.line)
        if text := normalise(" ".join(value.text for value in annotation.children("ANNOTATION_VALUE"))):
            tier.spans.append(Span(start, max(end, start + 0.001), annotation.line, text))
            tier.references.append(tuple(link.get("ANNOTATION_ID") for link in chain))
    return tier


def _in_order(annotations: Sequence[Element]) -> list[Element]:
    """Puts each part of a subdivision after the one that it names as the previous."""
    following = {found.get("PREVIOUS_ANNOTATION"): found for found in annotations}
    following.pop("", None)
    ordered = []
    for first in (found for found in annotations if not found.get("PREVIOUS_ANNOTATION")):
        ordered.append(first)
        while after := following.pop(ordered[-1].get("ANNOTATION_ID"), None):
            ordered.append(after)
    return list(dict.fromkeys([*ordered, *annotations]))
