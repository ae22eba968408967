"""A learned METLA-2 grammar is made short and plain here.

Every training sentence is still parsed as fully, and translated as before.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from metla_jax.rules.metla2.frames import source_order
from metla_jax.rules.metla2.grammar import HEAD, PLAIN, Frame, Grammar, Insertion, Sense
from metla_jax.rules.notation.lines import UNNAMED

Sentences = Sequence[Sequence[str]]


def size(grammar: Grammar) -> int:
    """Counts the items of the frames' orders, the lines of words, and the words that have a feature."""
    lines = sum(len(sense.phrases) for senses in grammar.senses.values() for sense in senses)
    return sum(len(frame.order) for frame in grammar.frames.values()) + lines + len(grammar.features)


def tidy(
    grammar: Grammar,
    sentences: Sentences,
    kept: Collection[str] = (),
    is_allowed: Callable[[Grammar], bool] = lambda _: True,
) -> Grammar:
    """Simplifies the grammar as far as `is_allowed` lets it. The frames in `kept` stay, with their words."""

    def result(trial: Grammar, number: int) -> tuple[list[str], int]:
        return trial.translate(sentences[number]), trial.fragments(sentences[number])

    def simplest(trials: Callable[[Grammar], Iterable[Grammar]], numbers: Sequence[int]) -> Grammar:
        def is_faithful(trial: Grammar) -> bool:
            found = ((result(trial, number), results[number]) for number in numbers)
            return is_allowed(trial) and all(new[0] == old[0] and new[1] <= old[1] for new, old in found)

        best = grammar
        while simpler := next(filter(is_faithful, trials(best)), None):
            best = simpler
        return best

    results = [result(grammar, number) for number in range(len(sentences))]
    sentences_with = defaultdict(list)
    for number, words in enumerate(sentences):
        for word in set(words):
            sentences_with[word].append(number)
    for _ in range(2):  # Each half clears the way for the other.
        grammar = _with_usual_forms(grammar, sentences)
        for word in list(grammar.senses):
            grammar = simplest(lambda g, word=word: _simpler_words(g, word, kept), sentences_with[word])  # type: ignore[misc]
        grammar = without_unused(grammar, kept)
        for name in [name for name in grammar.frames if name not in kept]:
            grammar = simplest(lambda g, name=name: _simpler_frames(g, name), range(len(sentences)))  # type: ignore[misc]
        grammar = _with_usual_forms(grammar, sentences, spelt_out=True)
        grammar = simplest(lambda g: _merged(g, kept), range(len(sentences)))
    return without_unused(_with_usual_forms(grammar, sentences), kept)


def without_unused(grammar: Grammar, kept: Collection[str]) -> Grammar:
    """Drops the frames that have no word, and the categories that no frame makes."""
    used = {sense.frame for senses in grammar.senses.values() for sense in senses}.union(kept)
    frames = {name: frame for name, frame in grammar.frames.items() if name in used}
    made = {frame.result for frame in frames.values()}
    return replace(
        grammar, frames={name: with_categories(frame, made.intersection) for name, frame in frames.items()}
    )


def with_categories(frame: Frame, change: Callable[[frozenset[str]], Iterable[str]]) -> Frame:
    """Returns the frame with `change` applied to its result and to each set of categories it expects."""
    (result,) = change(frozenset([frame.result]))
    left, right = (
        tuple(frozenset(change(categories)) for categories in side) for side in (frame.left, frame.right)
    )
    return frame._replace(result=result, left=left, right=right)


def _with_usual_forms(grammar: Grammar, sentences: Sentences, spelt_out: bool = False) -> Grammar:
    """A sense keeps only the forms in use. If the plain one is not, the largest feature's replaces it.

    With `spelt_out`, a form that equals the plain one is listed too.
    """
    used = defaultdict(set)
    for node in (
        node for words in sentences for fragment in grammar.parse(words) for node in fragment.walk()
    ):
        used[node.word, node.readings[0].sense.frame].add(node.feature)
    sizes = Counter(feature for features in used.values() for feature in features)

    def with_used(word: str, sense: Sense) -> Sense:
        forms = {
            f: sense.phrases.get(f, sense.phrases[PLAIN]) for f in sorted(used[word, sense.frame]) or [PLAIN]
        }
        plain = forms[max(forms, key=lambda feature: (feature == PLAIN, sizes[feature], feature))]
        return sense._replace(
            phrases={PLAIN: plain, **{f: said for f, said in forms.items() if spelt_out or said != plain}}
        )

    return replace(
        grammar, senses={w: tuple(with_used(w, s) for s in senses) for w, senses in grammar.senses.items()}
    )


def _simpler_words(grammar: Grammar, word: str, kept: Collection[str]) -> Iterator[Grammar]:
    senses = grammar.senses[word]
    for gone in reversed(senses if len(senses) > 1 else ()):
        if gone.frame not in kept:
            yield replace(grammar, senses={**grammar.senses, word: tuple(s for s in senses if s is not gone)})
    if word in grammar.features:
        yield replace(grammar, features={other: f for other, f in grammar.features.items() if other != word})


def _simpler_frames(grammar: Grammar, name: str) -> Iterator[Grammar]:
    frame = grammar.frames[name]
    trials = [_without_argument(frame, argument) for argument in range(1, len(frame.expected) + 1)]
    trials += [frame._replace(agrees=HEAD), frame._replace(order=source_order(frame))]
    for at, item in enumerate(frame.order):
        trials += [frame._replace(order=frame.order[:at] + frame.order[at + 1 :])] * isinstance(
            item, Insertion
        )
    return (replace(grammar, frames={**grammar.frames, name: trial}) for trial in trials if trial != frame)


def _without_argument(frame: Frame, gone: int) -> Frame:
    def renumbered(item: int | Insertion) -> int | Insertion:
        return (
            item - (item > gone)
            if isinstance(item, int)
            else Insertion(item.phrase, item.argument - (item.argument > gone))
        )

    expected, before = (
        frame.expected[: gone - 1] + frame.expected[gone:],
        len(frame.left) - (gone <= len(frame.left)),
    )
    order = (item for item in frame.order if gone != (item if isinstance(item, int) else item.argument))
    agrees = HEAD if frame.agrees == gone else frame.agrees - (frame.agrees > gone)
    return Frame(frame.result, expected[:before], expected[before:], tuple(map(renumbered, order)), agrees)


def _merged(grammar: Grammar, kept: Collection[str]) -> Iterator[Grammar]:
    """Yields grammars with one feature, frame or category fewer. A merger also covers unseen cases."""
    for name, gone in itertools.combinations([PLAIN, *sorted(set(grammar.features.values()))], 2):
        yield _with_features_merged(grammar, name, gone)
    for name, gone in itertools.permutations(grammar.frames, 2):
        if grammar.frames[name].result == grammar.frames[gone].result and gone not in kept:
            yield _with_frames_merged(grammar, name, gone)
    sets = (sorted(categories) for frame in grammar.frames.values() for categories in frame.expected)
    for pair in dict.fromkeys(pair for names in sets for pair in itertools.combinations(names, 2)):
        yield _with_categories_merged(grammar, *sorted(pair, key=lambda name: name.startswith(UNNAMED)))


def _with_features_merged(grammar: Grammar, name: str, gone: str) -> Grammar:
    def merged(sense: Sense) -> Sense:
        return sense._replace(phrases={name if f == gone else f: said for f, said in sense.phrases.items()})

    features = {word: name if feature == gone else feature for word, feature in grammar.features.items()}
    return replace(
        grammar,
        senses={word: tuple(map(merged, senses)) for word, senses in grammar.senses.items()},
        features={word: feature for word, feature in features.items() if feature != PLAIN},
    )


def _with_frames_merged(grammar: Grammar, name: str, gone: str) -> Grammar:
    def merged(senses: Sequence[Sense]) -> tuple[Sense, ...]:
        moved = (sense._replace(frame=name) if sense.frame == gone else sense for sense in senses)
        return tuple({sense.frame: sense for sense in moved}.values())

    frames = {other: frame for other, frame in grammar.frames.items() if other != gone}
    return replace(
        grammar, frames=frames, senses={word: merged(senses) for word, senses in grammar.senses.items()}
    )


def _with_categories_merged(grammar: Grammar, name: str, gone: str) -> Grammar:
    def merged(categories: frozenset[str]) -> set[str]:
        return {name if category == gone else category for category in categories}

    return replace(grammar, frames={n: with_categories(frame, merged) for n, frame in grammar.frames.items()})
