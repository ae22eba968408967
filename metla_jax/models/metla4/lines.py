"""All the lines that translate are learned here from linked examples, and sealed."""

from collections.abc import Mapping, Sequence

from metla_jax.models.metla4.affixes import learn_affixes
from metla_jax.models.metla4.dictionary import learn_words
from metla_jax.models.metla4.phrases import learn_phrases
from metla_jax.rules.metla4.attested import Attested
from metla_jax.rules.metla4.fragments import Fragments
from metla_jax.rules.metla4.resources import Resources
from metla_jax.rules.metla4.seals import seals_of
from metla_jax.rules.metla4.statements import Example, Link, OrderRule


def learn_lines(
    examples: Sequence[Example],
    votes: Sequence[Mapping[Link, float]],
    classes: Mapping[str, str],
    order: Sequence[OrderRule],
    most_phrases: int,
) -> Resources:
    """Learns words, affixes and phrases. `votes` has the chains' agreement on each example's links."""
    attested, fragments = Attested(examples), Fragments(examples, classes)
    words = learn_words(examples, votes, attested, fragments)
    classes = {word: classes[word] for word in attested.sources}
    entries = words | learn_phrases(examples, words, classes, attested, fragments, most_phrases)
    affixes = learn_affixes(words, classes)
    seals = frozenset(seals_of(entries, order, classes, affixes))
    return Resources(entries, classes, affixes, tuple(order), tuple(examples), seals=seals)
