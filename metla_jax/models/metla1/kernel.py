"""This kernel parses and translates with METLA-1, for every chain at once.

No tree is built. A *slot* is one part of one rule, and a word's *trail* lists the slot that holds it at each
level of the parse. Everything else is read off the trails of neighbouring words.
"""

import dataclasses
import functools

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int32, UInt, UInt32

from metla_jax.kernels.bits import Data, PackedTable, bits_for, field, fold_rows, look_up, narrowest
from metla_jax.kernels.distance import Items
from metla_jax.kernels.reorder import places
from metla_jax.lexical.bitext import EMPTY
from metla_jax.models.metla1.genome import INHERIT, Genome

Keys = UInt[Array, "words chains"]  # The rank of a word's part at each level, and lowest its position.


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class Tables:
    """The tables pack a genome for reading by shifts. A slot's number is `part << rule_bits | rule`."""

    markers: PackedTable  # For each word, by part: a bit for each rule, set if the word ends that part.
    entries: PackedTable  # For each word, by dictionary.
    children: PackedTable  # By slot.
    ranks: PackedTable  # By slot.
    dictionary: PackedTable  # By rule.
    parts: int = dataclasses.field(metadata={"static": True})
    depth: int = dataclasses.field(metadata={"static": True})

    @classmethod
    def of(cls, genome: Genome, depth: int, targets: int) -> "Tables":
        parts, rules, _ = genome.children.shape
        stride = 1 << bits_for(rules)

        def by_slot(table: Array) -> list[Array]:
            return [table[part, min(rule, rules - 1)] for part in range(parts) for rule in range(stride)]

        main, *others = genome.entries
        entries = [main, *(jnp.where(other == INHERIT, main, other) for other in others)]
        return cls(
            PackedTable.of([*genome.markers, jnp.zeros_like(genome.markers[0])], stride),
            PackedTable.of(entries, bits_for(targets)),
            PackedTable.of(by_slot(genome.children), bits_for(rules)),
            PackedTable.of(by_slot(genome.ranks), bits_for(parts)),
            PackedTable.of(list(genome.dictionary), bits_for(len(entries))),
            parts,
            depth,
        )

    @property
    def rule_bits(self) -> int:
        return bits_for(self.markers.width)

    @property
    def digit(self) -> int:
        """Returns the width in bits of a part's number, and of each rank in a key."""
        return bits_for(self.parts)


def translate(
    grammar: Tables, words: Int32[Array, "sentences words"], aliases: Int32[Data, "vocabulary"] | None = None
) -> tuple[Items, ...]:
    """Returns what each sentence's words say, and what the gaps between them insert.

    Sentences are padded with EMPTY, and items that say nothing come out as EMPTY. A word is a marker where
    its alias is.
    """
    # With the sentence as the outer axis, all that one sentence needs stays in the first-level cache.
    transfer = jax.vmap(functools.partial(_transfer, grammar, grammar.entries[EMPTY]))
    return transfer(
        _parse(grammar, words if aliases is None else look_up(aliases, words)),
        grammar.entries.rows(words),
        (words != EMPTY)[..., None],
    )


def _parse(grammar: Tables, words: Int32[Array, "sentences words"]) -> PackedTable:
    """Returns each word's trail, and an empty one after the last.

    A word follows the previous word's trail down, until it is the marker that a phrase is waiting for. The
    entry after the last level counts the levels at which the two words share a phrase.
    """
    (sentences, length), chains = words.shape, grammar.markers.words[0].shape[-1]
    width = max(grammar.rule_bits + grammar.digit, bits_for(grammar.depth + 1))
    none = jnp.zeros((sentences, 1, chains), jnp.uint32)

    def read_word(at: Array, carry: tuple[PackedTable, PackedTable]) -> tuple[PackedTable, PackedTable]:
        previous, trails = carry
        word = lax.optimization_barrier(words[:, at, None])
        markers = grammar.markers.rows(word)
        follows = lax.optimization_barrier(-((word != EMPTY) & (at > 0)).astype(jnp.uint32))[..., None]
        slots, rule, shared = [], none, none
        for level in range(grammar.depth):
            slot = follows & previous.read(level) | ~follows & rule
            is_marker = markers.bit(slot)
            slots.append(slot + (is_marker << grammar.rule_bits))
            shared -= follows
            follows &= is_marker - 1
            rule = grammar.children.read(slots[-1])
        trail = PackedTable.of([*slots, shared], width)
        return trail, jax.tree.map(lambda a, b: lax.dynamic_update_slice_in_dim(a, b, at, 1), trails, trail)

    empty = PackedTable.of([none] * (grammar.depth + 1), width)
    trails = jax.tree.map(lambda _: jnp.zeros((sentences, length + 1, chains), jnp.uint32), empty)
    return lax.fori_loop(0, length, read_word, (empty, trails))[1]


def _transfer(
    grammar: Tables,
    insertions: PackedTable,
    trails: PackedTable,
    entries: PackedTable,
    present: Bool[Array, "words 1"],
) -> tuple[Items, ...]:
    current, following = trails[:-1], trails[1:]
    keys = _keys(grammar, current, present)
    # A word goes down only as long as it has company.
    levels = jnp.maximum(current.read(grammar.depth), following.read(grammar.depth))
    rules = jnp.where(levels > 0, grammar.children.read(current.read(levels - 1)), 0)
    targets = jnp.where(present, entries.read(grammar.dictionary.read(rules)), EMPTY)
    gap_keys, gap_targets = _gaps(grammar, insertions, current[1:], keys)

    token = jnp.int16 if entries.width < 16 else jnp.int32
    said = lax.optimization_barrier((targets.astype(token), gap_targets.astype(token)))
    return tuple(map(Items, said, places([keys, lax.optimization_barrier(gap_keys)])))


def _keys(grammar: Tables, trails: PackedTable, present: Bool[Array, "words 1"]) -> Keys:
    """Returns each word's sort key. Padding gets one more digit on top, and so is outside every phrase."""
    key, position_bits = (~present).astype(jnp.uint32), bits_for(len(present))
    for level in range(grammar.depth):
        key = key << grammar.digit | grammar.ranks.read(trails.read(level))
    key = key << position_bits | lax.broadcasted_iota(jnp.uint32, key.shape, 0)
    return lax.optimization_barrier(key.astype(narrowest(1 + grammar.depth * grammar.digit + position_bits)))


def _gaps(
    grammar: Tables, insertions: PackedTable, trails: PackedTable, keys: Keys
) -> tuple[UInt[Array, "gaps chains"], UInt32[Array, "gaps chains"]]:
    """Returns the key and the target of each gap, given the trail of the word after it.

    The last cut in a phrase speaks for the phrase's first empty part.
    """
    levels = trails.read(grammar.depth)
    below = (grammar.depth - levels) * grammar.digit + bits_for(len(keys))
    below = lax.optimization_barrier(below.astype(keys.dtype))
    phrase = keys[1:] >> below >> grammar.digit << grammar.digit
    # A bit for the rank of each part that has a word. Words of other phrases set only higher bits.
    filled = lax.optimization_barrier(
        fold_rows(lambda other, found: found | 1 << (keys[other] >> below ^ phrase), len(keys), 0 * below)
    ).astype(jnp.uint32)

    slot = trails.read(levels - 1)
    first, following = field(slot, 0, grammar.rule_bits), slot + (1 << grammar.rule_bits)
    first_rank, following_rank = grammar.ranks.read(first), grammar.ranks.read(following)
    lacks_first, lacks_following = (field(filled, rank, 1) == 0 for rank in (first_rank, following_rank))
    is_cut = (levels > 0) & ((keys[1:] ^ keys[:-1]) >> below != 0)
    speaks = is_cut & jnp.where(following < grammar.parts << grammar.rule_bits, lacks_following, lacks_first)

    rule = grammar.children.read(jnp.where(lacks_first, first, following))
    target = jnp.where(speaks, insertions.read(grammar.dictionary.read(rule)), EMPTY)
    # One output, or XLA would repeat all of this for each of the two.
    both = lax.optimization_barrier(
        target << grammar.digit | jnp.where(lacks_first, first_rank, following_rank)
    )
    return (phrase | field(both, 0, grammar.digit).astype(keys.dtype)) << below, both >> grammar.digit
