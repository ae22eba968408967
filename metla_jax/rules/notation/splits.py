"""The section `[splits]` is read here, for every model that has one."""

from collections.abc import Callable, Iterable

from metla_jax.rules.notation.lines import ARROW, Line

_EXAMPLE = "houses -> house +s"


def parse_splits(
    lines: Iterable[Line],
    read_word: Callable[[Line, str], str],
    read_pieces: Callable[[Line, str], tuple[str, ...]],
) -> dict[str, tuple[str, ...]]:
    """Returns each word's pieces. The two readers are the model's, and take an example for their errors."""
    splits: dict[str, tuple[str, ...]] = {}
    for line in lines:
        word = read_word(line, _EXAMPLE)
        line.expect(ARROW, _EXAMPLE)
        if word in splits:
            raise line.error(f"'{word}' is split twice", "Keep one of the two lines.")
        splits[word] = read_pieces(line, _EXAMPLE)
        line.finish(_EXAMPLE)
        line.meaning = "split", word, splits[word]
    return splits
