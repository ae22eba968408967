"""Sets up each scalar C annealer from the landscape that JAX searches."""

import ctypes
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import scalar
from stages import Setup

from metla_jax.models.metla1 import landscape as metla1
from metla_jax.models.metla1.genome import Genome as Genome1
from metla_jax.models.metla3 import build, loss, pool, turns
from metla_jax.models.metla3.genome import Genome as Genome3
from metla_jax.search.driver import Plan


class Annealer(NamedTuple):
    """An annealer is a compiled C program, with its first chains and the tables that it reads."""

    binary: ctypes.CDLL
    chains: np.ndarray
    data: Sequence[np.ndarray]
    turns: int
    genomes_of: Callable[[np.ndarray], Any]

    def run(self, plan: Plan) -> tuple[int, Any, np.ndarray]:
        """Anneals a copy of the chains. Returns the number of moves, the last genomes and their energies."""
        chains, pointers = self.chains.copy(), np.uintp([array.ctypes.data for array in self.data])
        temperatures = map(ctypes.c_float, (plan.start_temperature, plan.end_temperature))
        self.binary.anneal.restype = ctypes.c_int64
        moves = self.binary.anneal(
            chains.ctypes, len(chains), pointers.ctypes, self.turns, plan.steps, *temperatures
        )
        return moves, self.genomes_of(chains), chains["energy"]


def for_metla1(
    setup: Setup, landscape: Any, start: Genome1, priors: np.ndarray, _plan: Plan
) -> list[Annealer]:
    """Returns METLA-1's annealer once for each way of searching for markers."""

    def genomes_of(chains: np.ndarray) -> Genome1:
        structs, entries = chains["genome"], chains["entries"].transpose(1, 2, 0)
        ranks = structs["order"].T.argsort(0).astype(np.int32)
        return Genome1(structs["markers"].T, entries, structs["children"].T, ranks, structs["dictionary"].T)

    bitext, design, rounds = setup.prepared.bitext, landscape.design, landscape.rounds
    macros = scalar.metla1_sizes(bitext, start, design.depth) | {
        "SENTENCES": len(bitext),
        "POOL": landscape.pool.shape[1],
        "RULE_MOVES_IN_100": metla1.RULE_MOVES_IN_100,
        "EXTRA_WORD_PRICE": metla1.price(design.extra_word_cost),
        "MARKER_PRICE": metla1.price(design.marker_cost),
        "EXCEPTION_PRICE": metla1.price(design.exception_cost),
    }
    holds = bitext.source.incidence.toarray() > 0
    holds[0] = True
    is_real = np.arange(rounds.words.shape[1]) < rounds.counts[:, None]
    data = (
        scalar.sentences(bitext),
        *_lists(*np.nonzero(holds)),
        *_rows(rounds.words, is_real),
        landscape.pool,
    )
    chains = scalar.records(
        genome=scalar.metla1_genomes(start), entries=start.entries.transpose(2, 0, 1), energy=priors
    )
    return [
        Annealer(
            scalar.compiled("metla1_annealer.c", macros | search), chains, data, len(is_real), genomes_of
        )
        for search in scalar.MARKER_SEARCHES.values()
    ]


def for_metla3(
    setup: Setup, landscape: Any, start: Genome3, priors: np.ndarray, plan: Plan
) -> list[Annealer]:
    """Returns METLA-3's one annealer, or ends the benchmark if the corpus does not suit it."""

    def genomes_of(chains: np.ndarray) -> Genome3:
        return Genome3(*(np.moveaxis(chains[name], 0, -1) for name in Genome3._fields))

    inventory, price = setup.run.inventory, landscape.description
    bitext, phrases, (tokens, holding, *_) = (
        inventory.bitext,
        inventory.phrases,
        build.training_examples(inventory),
    )
    references = build.Tokens(bitext.target.sentences)
    if references.lengths.max() > 64 or tokens.lengths.max() > 255 or setup.run.regime.weight != 1:
        raise SystemExit("The C baseline takes over 40 pairs, whose references have at most 64 words.")
    macros = {
        "Mask": "uint32_t" if references.lengths.max() <= 32 else "uint64_t",
        "CUES": len(start.senses),
        "WORDS": len(start.classes),
        "CLASSES": start.marks.shape[1],
        "TOKENS": len(tokens),
        "SENTENCES": len(bitext),
        "LONGEST": tokens.lengths.max(),
        "HAND": pool.HAND,
        "SLACK": loss.SLACK,
        "CLASS_PRICE": price.word_class,
        "STRICTNESS": plan.start_strictness,
        "MARK_STEPS_IN_100": turns.MARK_STEPS_IN_100,
        **{name.upper(): value for name, value in loss.PRICES._asdict().items()},
    }
    by_token = np.argsort(holding.tokens, kind="stable")
    tables = (
        *_lists(tokens.owners, tokens.words),
        tokens.owners,
        *_lists(references.owners, references.words),
        build.missing_prices(bitext.target)[references.words],
        *_lists(*holding),
        *_lists(holding.tokens[by_token], holding.cues[by_token]),
        *_lists(*bitext.source.incidence.nonzero()),
        price.cues,
        *landscape.pool,
        *_rows(landscape.turns.cues, landscape.turns.cues != 0),
        *_rows(landscape.turns.words, landscape.turns.words != 0),
    )
    packed_phrases = scalar.records(
        targets=phrases.targets.astype(np.uint16),
        length=(phrases.targets != 0).sum(1).astype(np.uint8),
        covers=phrases.covers.astype(np.uint8),
        price=price.phrases[: len(phrases.costs)],
    )
    data = packed_phrases, *(np.ascontiguousarray(table, np.int32) for table in tables)
    chains = scalar.records(**{k: np.moveaxis(v, -1, 0) for k, v in start._asdict().items()}, energy=priors)
    return [
        Annealer(
            scalar.compiled("metla3_annealer.c", macros), chains, data, len(landscape.turns.cues), genomes_of
        )
    ]


def _lists(rows: np.ndarray, values: np.ndarray, count: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """Returns where each row starts, and the values. `rows` must be sorted."""
    return np.cumsum([0, *np.bincount(rows, minlength=count)], dtype=np.int32), values.astype(np.int32)


def _rows(table: np.ndarray, is_real: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return _lists(np.nonzero(is_real)[0], table[is_real], len(table))
