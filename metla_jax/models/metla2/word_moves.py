"""These moves change words. Every word draws one, and the landscape keeps those of one round."""

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool

from metla_jax.kernels.bits import in_each_lane, pick
from metla_jax.models.metla2.frame_moves import any_sense
from metla_jax.models.metla2.genome import INHERIT, NO_FRAME, Genome
from metla_jax.models.metla2.pools import Pools
from metla_jax.search.noise import Noise

# Each kind of move ends at this number. The last three change a word's frames.
_TRANSLATE, _INFLECT, _FEATURE, _REFRAME, _ADD, _REMOVE = 14, 32, 48, 70, 90, 100


def change_words(noise: Noise, genome: Genome, pools: Pools, may_reframe: Bool[Array, "words"]) -> Genome:
    """Makes a random move on every word.

    Frames are paid for only while in use, so no two words may change their frames in one step.
    """
    senses, features, words, _ = genome.entries.shape
    kind = noise.below(jnp.where(may_reframe, _REMOVE, _FEATURE)[:, None], words)
    drawn = pools.translations(noise, jnp.arange(words)[:, None] + 0 * kind)
    others = in_each_lane(genome.senses, pools.any_word(noise, 1)[0])[:, None]
    frame = pick(any_sense(noise, others), list(others))

    numbers, forms = jnp.arange(senses)[:, None, None], jnp.arange(features)[:, None, None]
    sense, feature = any_sense(noise, genome.senses), noise.below(features, words)
    vacant = jnp.where(genome.senses == NO_FRAME, numbers, -1).max(0)
    adds, removes = (kind >= _REFRAME) & (kind < _ADD), kind >= _ADD
    inflects = (kind >= _TRANSLATE) & (kind < _INFLECT) & (features > 1)
    form = jnp.where(inflects, 1 + noise.below(features - 1, words), 0)
    is_plain = noise.below(6, words) < jnp.where(adds, 3, 2 * inflects)
    said = jnp.where(is_plain, jnp.where(adds, pick(sense, list(genome.entries[:, 0])), INHERIT), drawn)
    kind, sense, form, said, frame = lax.optimization_barrier(
        (kind, jnp.where(adds, vacant, sense), form, said, frame)
    )

    chosen = numbers == sense
    frames = jnp.where(chosen & (kind >= _FEATURE), jnp.where(removes, NO_FRAME, frame), genome.senses)
    entries = jnp.where((chosen & adds)[:, None], INHERIT, genome.entries)
    entries = jnp.where((chosen & (adds | (kind < _INFLECT)))[:, None] & (forms == form), said, entries)
    frames, entries = lax.optimization_barrier((frames, entries))
    # If the first sense has gone, the last in use takes its place.
    last = jnp.where(frames != NO_FRAME, numbers, 0).max(0)
    is_lost = frames[0] == NO_FRAME
    first = jnp.where(is_lost & (last == 0), genome.senses[0], pick(last * is_lost, list(frames)))
    return genome._replace(
        senses=jnp.where(numbers == 0, first, jnp.where(is_lost & (numbers == last), NO_FRAME, frames)),
        entries=jnp.where((numbers == 0)[:, None], pick(last * is_lost, list(entries)), entries),
        features=jnp.where((kind >= _INFLECT) & (kind < _FEATURE), feature, genome.features),
    )
