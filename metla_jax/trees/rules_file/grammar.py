"""Defines what is learned from treebanks, as it stands in a rules file."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from metla_jax.lexical.decisions.tables import Table
from metla_jax.text.writing import Writing
from metla_jax.trees.dot.fragments import Fragment
from metla_jax.trees.dot.fstructure import Agreement
from metla_jax.trees.dot.words import Lexicon
from metla_jax.trees.evidence.triples import Triple
from metla_jax.trees.spelling.surface import Surface

TRANSFER = "transfer"
TRANSFER_TABLES = "words", "operands", "fillers", "features", "order", "forms"
_TAU = "words", "operands", "features", "order", "forms", "source fragments"
_LFG = "agreement", "dictionary"
# The sections of each model, besides [splits], [joins] and [writing].
MODELS = {
    TRANSFER: ("classes", *TRANSFER_TABLES, "triples"),
    "dot1": ("dictionary", "fragments"),
    "dot2": ("dictionary", "fragments"),
    "lfg-dot1": (*_LFG, *_TAU),
    "lfg-dot2": (*_LFG, *_TAU, "fragments"),
    "lfg-dot3": (*_LFG, "fragments"),
    "lfg-dot4": (*_LFG, "forms", "fragments"),
}


@dataclass
class Grammar:
    """Holds the sections of one file of tree rules. Those that its model lacks are empty."""

    model: str
    writing: Writing = field(default_factory=Writing)
    surface: Surface = field(default_factory=lambda: Surface({}, {}))
    classes: Mapping[str, str] = field(default_factory=dict)
    triples: Mapping[Triple, float] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=lambda: {name: Table() for name in TRANSFER_TABLES})
    lexicon: Lexicon = field(default_factory=dict)
    agreements: tuple[list[Agreement], list[Agreement]] = field(default_factory=lambda: ([], []))
    fragments: list[Fragment] = field(default_factory=list)
    source_fragments: list[Fragment] = field(default_factory=list)

    def has(self, section: str) -> bool:
        return section in MODELS[self.model]
