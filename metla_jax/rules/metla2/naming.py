"""Learned frames, categories and features are each named after their commonest word."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from metla_jax.rules.metla2.grammar import Grammar, Sense
from metla_jax.rules.metla2.tidy import with_categories
from metla_jax.rules.notation.lines import UNNAMED


def named(grammar: Grammar, sentences: Iterable[Sequence[str]]) -> Grammar:
    """Returns the grammar with a name for all that had none. Words are counted in `sentences`."""
    counts = Counter(word for words in sentences for word in words)
    members: list[dict[str, list[str]]] = [defaultdict(list) for _ in range(3)]
    # A word with one sense tells more of its frame.
    for word in sorted(grammar.senses, key=lambda word: (len(grammar.senses[word]), -counts[word])):
        members[2][grammar.features.get(word, "")].append(word)
        for sense in grammar.senses[word]:
            members[0][sense.frame].append(word)
            members[1][grammar.frames[sense.frame].result].append(word)
    forms = (feature for senses in grammar.senses.values() for sense in senses for feature in sense.phrases)
    frames = _names(grammar.frames, members[0], str)
    categories = _names((frame.result for frame in grammar.frames.values()), members[1], str.upper)
    features = _names([*grammar.features.values(), *forms], members[2], "like-{}".format)

    def renamed(sense: Sense) -> Sense:
        return Sense(
            frames[sense.frame], {features[f]: said for f, said in sense.phrases.items()}, sense.confidence
        )

    return replace(
        grammar,
        frames={
            frames[n]: with_categories(f, lambda old: map(categories.__getitem__, old))
            for n, f in grammar.frames.items()
        },
        senses={word: tuple(map(renamed, senses)) for word, senses in grammar.senses.items()},
        features={word: features[feature] for word, feature in grammar.features.items()},
    )


def _names(
    old: Iterable[str], members: Mapping[str, list[str]], style: Callable[[str], str]
) -> dict[str, str]:
    old = list(dict.fromkeys(old))
    names = {name: name for name in old if not name.startswith(UNNAMED)}
    for name in (name for name in old if name not in names):
        stem = style(next((word for word in members[name] if word[0].isalpha()), "other"))
        options = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
        names[name] = next(option for option in options if option not in names.values())
    return names
