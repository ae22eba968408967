"""A checkpoint keeps METLA-3's inventory as a record.

A genome's numbers mean nothing without it, and another machine or release might work out another one.
"""

import numpy as np

from metla_jax.lexical.bitext import Bitext, Side
from metla_jax.lexical.classes.by_translation import memberships
from metla_jax.models.metla3.cues import Cues
from metla_jax.models.metla3.inventory import Inventory
from metla_jax.models.metla3.phrases import Draws, Phrases
from metla_jax.models.segmenting import Segmented
from metla_jax.search.records import Record


def to_record(segmented: Segmented, inventory: Inventory) -> Record:
    sides = {"source": segmented.bitext.source, "target": segmented.bitext.target}
    header = {
        **{
            name: {"vocabulary": side.vocabulary, "sentences": side.sentences} for name, side in sides.items()
        },
        "splits": segmented.source_splits,
        "reasons": segmented.reasons,
        "groups": {name: sorted(words) for name, words in inventory.groups.items()},
    }
    arrays = {
        "cues": inventory.cues.keys,
        **{f"phrases.{name}": array for name, array in inventory.phrases._asdict().items()},
        "draws.phrases": inventory.draws.phrases.astype(np.int32),
        "draws.weights": inventory.draws.weights.astype(np.float32),
    }
    return Record(header, arrays)


def from_record(record: Record) -> tuple[Segmented, Inventory]:
    header, arrays = record
    sides = header["source"], header["target"]
    bitext = Bitext(*(Side(tuple(s["vocabulary"]), tuple(map(tuple, s["sentences"]))) for s in sides))
    splits = {word: tuple(pieces) for word, pieces in header["splits"].items()}
    groups = {name: frozenset(words) for name, words in header["groups"].items()}
    inventory = Inventory(
        bitext,
        groups,
        Cues(arrays["cues"], memberships(groups, len(bitext.source.vocabulary))),
        Phrases(*(arrays[f"phrases.{name}"] for name in Phrases._fields)),
        Draws(*(arrays[f"draws.{name}"] for name in Draws._fields)),
    )
    return Segmented(bitext, splits, tuple(header["reasons"])), inventory
