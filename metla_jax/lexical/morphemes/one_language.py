"""Morfessor Baseline finds stems and affixes in one language's word list."""

import random
from collections import Counter
from collections.abc import Iterable, Sequence

import morfessor
import regex

from metla_jax.text.pieces import GLUE, graphemes, is_unspaced

_LETTERS = regex.compile(r"[\p{L}\p{M}\u200c\u200d]+")


def is_splittable(word: str) -> bool:
    """Tells whether a word is all letters, in a script that has spaces."""
    return _LETTERS.fullmatch(word) is not None and not is_unspaced(word)


def find_morphemes(words: Iterable[str]) -> dict[str, tuple[str, ...]]:
    """Splits each word. Each counts once: a frequent word says no more about affixes than a rare one."""
    parts = _morfessor(list(words))
    counts = Counter(part for found in parts.values() for part in found)
    # Affixes recur in many words. The side on which they mostly stand is where the language puts them.
    suffixing = sum(counts[found[-1]] - counts[found[0]] for found in parts.values()) >= 0
    return {word: mark_affixes(found, 0 if suffixing else len(found) - 1) for word, found in parts.items()}


def mark_affixes(parts: Sequence[str], stem: int) -> tuple[str, ...]:
    """Marks each part but the one at `stem` on the side where it joins the word."""
    return (
        *(part + GLUE for part in parts[:stem]),
        parts[stem],
        *(GLUE + part for part in parts[stem + 1 :]),
    )


def _morfessor(words: Sequence[str]) -> dict[str, list[str]]:
    if not words:
        return {}
    atoms = {word: tuple(graphemes(word)) for word in words}
    # Morfessor shuffles with the global generator, and prints dots unless a global says not to.
    state, shows_progress = random.getstate(), morfessor.utils.show_progress_bar
    random.seed(0)
    morfessor.utils.show_progress_bar = False
    try:
        # From whole words it finds no affix unless some stems stand bare, so it also starts from random cuts.
        models = [_trained(atoms.values(), cut_chance) for cut_chance in (None, 0.3)]
    finally:
        random.setstate(state)
        morfessor.utils.show_progress_bar = shows_progress
    model = min(models, key=lambda model: model.get_cost())
    return {word: ["".join(part) for part in model.segment(atoms[word])] for word in words}


def _trained(words: Iterable[tuple[str, ...]], cut_chance: float | None) -> morfessor.BaselineModel:
    model = morfessor.BaselineModel()
    model.load_data([(1, word) for word in words], init_rand_split=cut_chance)
    model.train_batch(max_epochs=4)
    return model
