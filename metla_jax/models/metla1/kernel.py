"""Parse and transfer for METLA-1, for every chain at once.

No tree is built. A word's *path* is one integer with a digit for each level of the parse, level 0 lowest:
the part of that level's phrase which holds the word. Everything else is read off neighbouring paths.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import lax
from jax.typing import DTypeLike
from jaxtyping import Array, Bool, Int, Int32, Integer, UInt, UInt32

from metla_jax.kernels.bits import PackedTable, bits_for, field, lowest_bit, narrowest, shifted
from metla_jax.kernels.reorder import places
from metla_jax.models.bitext import EMPTY
from metla_jax.models.metla1.genome import INHERIT, Genome

Lanes = UInt32[Array, "words sentences chains"]
Paths = UInt[Array, "words sentences chains"]  # As narrow as they can be, since they are copied often.


class Tables(NamedTuple):
    """A genome, packed for reading by shifts."""

    markers: PackedTable  # For each word, by slot: whether it ends that part.
    entries: PackedTable  # For each word, by dictionary.
    children: PackedTable  # By slot.
    ranks: PackedTable  # By slot.
    dictionary: PackedTable  # By rule.
    parts: int
    rules: int
    depth: int

    @classmethod
    def of(cls, genome: Genome, depth: int, targets: int) -> "Tables":
        parts, rules, chains = genome.children.shape
        markers = PackedTable.of([*genome.markers, jnp.zeros_like(genome.markers[0])], rules)
        entries = jnp.where(genome.entries == INHERIT, genome.entries[0], genome.entries)
        return cls(
            markers,
            PackedTable.of(list(entries), bits_for(targets)),
            PackedTable.of(list(genome.children.reshape(-1, chains)), bits_for(rules)),
            PackedTable.of(list(genome.ranks.reshape(-1, chains)), bits_for(parts)),
            PackedTable.of(list(genome.dictionary), bits_for(len(entries))),
            parts,
            rules,
            depth,
        )

    @property
    def digit(self) -> int:
        """The width of a path's digits."""
        return bits_for(self.parts)

    def slot(self, rule: UInt32[Array, "..."], part: UInt32[Array, "..."]) -> UInt32[Array, "..."]:
        return part * self.rules + rule


def translate(
    grammar: Tables, words: Int32[Array, "words sentences"]
) -> tuple[Int[Array, "items sentences chains"], UInt[Array, "items sentences chains"]]:
    """The target word and the place of each item: the words, then an ε for each gap between two words.

    Sentences are padded with EMPTY, and items that say nothing come out as EMPTY.
    """
    present = (words != EMPTY)[..., None]
    paths = _parse(grammar, words)
    shared = _levels_shared_with_previous(grammar, paths, present)
    word_keys, word_rules, cut_rules = _descend(grammar, paths, shared)
    gap_keys, gap_rules, gap_speaks = _gaps(grammar, paths, shared, word_keys, cut_rules)

    word_targets = grammar.entries.rows(words).read(grammar.dictionary.read(word_rules))
    gap_targets = grammar.entries.rows(jnp.asarray(EMPTY)).read(grammar.dictionary.read(gap_rules))
    token = jnp.int16 if grammar.entries.width < 16 else jnp.int32
    targets = _items(
        jnp.where(present, word_targets, EMPTY), jnp.where(gap_speaks, gap_targets, EMPTY), token
    )
    return targets, places(_items(word_keys, gap_keys, paths.dtype), grammar.depth * grammar.digit)


def _items(words: Lanes, gaps: Lanes, dtype: DTypeLike) -> Integer[Array, "items sentences chains"]:
    both = lax.optimization_barrier((words.astype(dtype), gaps[1:].astype(dtype)))
    return lax.optimization_barrier(jnp.concatenate(both))


def _parse(grammar: Tables, words: Int32[Array, "words sentences"]) -> Paths:
    """A word follows the previous word's path down, until it is the marker that a phrase is waiting for."""
    dtype = narrowest(grammar.depth * grammar.digit + 1)

    def read_word(previous: Array, word: Array) -> tuple[Array, Array]:
        markers = grammar.markers.rows(word)
        previous = previous.astype(jnp.uint32)
        path = rule = none = jnp.zeros_like(previous)
        for level in range(grammar.depth):
            part = field(previous, level * grammar.digit, grammar.digit)
            is_marker = field(markers.read(part), rule, 1)
            part += is_marker
            path |= part << (level * grammar.digit)
            previous = jnp.where(is_marker == 1, none, previous)  # It opens every phrase below.
            rule = grammar.children.read(grammar.slot(rule, part))
        path = lax.optimization_barrier(path.astype(dtype))
        return path, path

    chains = grammar.markers.words[0].shape[-1]
    return lax.scan(read_word, jnp.zeros((words.shape[1], chains), dtype), words)[1]


def _levels_shared_with_previous(
    grammar: Tables, paths: Paths, present: Bool[Array, "words sentences 1"]
) -> Paths:
    """A mask of the digits whose phrase also holds the previous word; its top digit is where they part."""
    # Neighbours part by a step of one, which always flips the lowest bit of that digit.
    shared = (lowest_bit(paths ^ shifted(paths, 1)) << grammar.digit) - 1
    has_previous = present & shifted(present, 1)
    return lax.optimization_barrier(jnp.where(has_previous, shared, 0))


def _descend(grammar: Tables, paths: Paths, shared: Paths) -> tuple[Lanes, Lanes, Lanes]:
    """Each word's sort key, the rule that translates it, and the rule that cut it from the previous word."""
    in_company = shared | lax.optimization_barrier(shifted(shared, -1))  # A word alone goes no further.
    paths, shared, in_company = (mask.astype(jnp.uint32) for mask in (paths, shared, in_company))
    key = rule = cut_rule = jnp.zeros_like(paths)
    for level in range(grammar.depth):
        start = level * grammar.digit
        slot = grammar.slot(rule, field(paths, start, grammar.digit))
        key = key << grammar.digit | grammar.ranks.read(slot)
        cut_rule = jnp.where(field(shared, start, 1) == 1, rule, cut_rule)
        rule = jnp.where(field(in_company, start, 1) == 1, grammar.children.read(slot), rule)
    # One output, or XLA would repeat the whole walk for each of the three.
    width = bits_for(grammar.rules)
    packed = lax.optimization_barrier((key << width | rule) << width | cut_rule)
    return packed >> 2 * width, field(packed, width, width), field(packed, 0, width)


def _gaps(
    grammar: Tables, paths: Paths, shared: Paths, word_keys: Lanes, cut_rules: Lanes
) -> tuple[Lanes, Lanes, Bool[Array, "words sentences chains"]]:
    """The key and rule of the gap before each word, and whether it speaks.

    The last cut in a phrase speaks for the phrase's first empty part.
    """
    cut_bits = lax.population_count(shared).astype(jnp.uint32)
    start = cut_bits - grammar.digit
    first_part = field(_spread(paths, shared, backwards=False), start, grammar.digit)
    last_part = field(_spread(paths, shifted(shared, -1), backwards=True), start, grammar.digit)
    empty_part = jnp.where(first_part > 0, 0, last_part + 1)
    key_bits = grammar.depth * grammar.digit
    is_last_cut = (start < key_bits) & (field(paths, start, grammar.digit) == last_part)

    slot = grammar.slot(cut_rules, empty_part)
    below = key_bits - cut_bits
    key = (word_keys >> below >> grammar.digit << grammar.digit | grammar.ranks.read(slot)) << below
    return key, grammar.children.read(slot), is_last_cut & (empty_part < grammar.parts)


def _spread(paths: Paths, shared: Paths, backwards: bool) -> Paths:
    """At each level, the digit of the first word (or the last) of the phrase that holds each word."""

    def hand_on(digits: Array, word: tuple[Array, Array]) -> tuple[Array, Array]:
        path, in_same_phrase = word
        digits = lax.optimization_barrier(digits & in_same_phrase | path & ~in_same_phrase)
        return digits, digits

    return lax.scan(hand_on, paths[0], (paths, shared), reverse=backwards)[1]
