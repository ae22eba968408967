"""Reads one sentence of a CoNLL-U file."""

from collections.abc import Iterator, Sequence
from typing import Any

import conllu
from conllu.exceptions import ParseException

from metla_jax.errors import InputError
from metla_jax.text.normalising import normalise
from metla_jax.text.tokens import fold
from metla_jax.trees.treebanks.phrases import phrases_of
from metla_jax.trees.treebanks.sentence import Sentence, Token, framing_words
from metla_jax.trees.treebanks.tree import MOST_WORDS, Tree

Row = tuple[int, dict[str, Any]]  # With its line.

_COLUMNS = 10


def read_block(lines: Sequence[tuple[int, str]], id: str) -> Sentence:
    """Reads a sentence's lines, without comments. Empty nodes, of the enhanced graph, are passed over."""
    rows = [(number, _row(number, text)) for number, text in lines]
    words = [(number, row) for number, row in rows if isinstance(row["id"], int)]
    if not 0 < len(words) <= MOST_WORDS:
        cause = f"it has over {MOST_WORDS} words" if words else "it has no words"
        raise InputError(cause, "Split it, or take it out of both files.", line=lines[0][0])
    heads = _heads(words)
    tokens = tuple(_tokens(rows, [row["form"] for _, row in words]))
    leaves = [_leaf(row) for _, row in words]
    text = " ".join(token.text for token in tokens)
    start, last = framing_words(text, [leaf.word for leaf in leaves])
    kept = range(start, len(leaves) - last)
    tree = phrases_of(
        [leaves[at] for at in kept], [heads[at] - start if heads[at] in kept else -1 for at in kept]
    )
    return Sentence(id, lines[0][0], text, tokens, (tree,))


def _row(number: int, text: str) -> dict[str, Any]:
    cells = text.strip().split("\t") if "\t" in text else text.split()
    if len(cells) != _COLUMNS or not all(cells := [normalise(cell) for cell in cells]):
        cause = (
            f"this line has {len(cells)} columns, and not {_COLUMNS}" if all(cells) else "a column is empty"
        )
        raise InputError(cause, "Put a tab between columns, and _ in an empty one.", line=number)
    try:
        (row,) = conllu.parse("\t".join([*cells[:8], "_", cells[9]]))[0]
    except ParseException as error:
        column = "head" if "'head'" in str(error) else "id"
        raise InputError(
            f"cannot read the column '{column}'", "Write a word's number there.", line=number
        ) from None
    if cells[5] != "_" and not all("=" in feature for feature in cells[5].split("|")):
        raise InputError(
            f"'{cells[5]}' is not a list of features", "For example: Case=Nom|Number=Sing", line=number
        )
    if row["id"] is None:
        raise InputError("this word has no number", "Number the words from 1.", line=number)
    return row


def _heads(words: Sequence[Row]) -> list[int]:
    for expected, (number, row) in enumerate(words, start=1):
        if row["id"] != expected:
            remedy = "Number the words from 1, and leave an empty line between sentences."
            raise InputError(f"word {row['id']} stands where {expected} should", remedy, line=number)
        if row["head"] is None or not 0 <= row["head"] <= len(words):
            head = (
                "no head" if row["head"] is None else f"the head {row['head']}, which is not in the sentence"
            )
            raise InputError(
                f"'{row['form']}' has {head}", "Give a word's number, or 0 for the root.", line=number
            )
    heads = [row["head"] - 1 for _, row in words]
    for at in range(len(heads)):
        for _ in heads:
            at = heads[at] if at >= 0 else at
        if at >= 0:
            number, row = words[at]
            raise InputError(
                f"'{row['form']}' depends on itself, through its heads",
                "Give one of them another.",
                line=number,
            )
    return heads


def _leaf(row: dict[str, Any]) -> Tree:
    # Layered features, such as Number[psor], lose their brackets.
    features = {
        name.replace("[", "-").rstrip("]"): value
        for name, value in (row["feats"] or {}).items()
        if name and value
    }
    tag = next((tag for tag in (row["upos"], row["xpos"]) if tag not in (None, "_")), "X")
    lemma = fold(row["form"] if row["lemma"] == "_" else row["lemma"])
    return Tree(
        tag, "dep" if row["deprel"] == "_" else row["deprel"], features, word=row["form"], lemma=lemma
    )


def _tokens(rows: Sequence[Row], forms: Sequence[str]) -> Iterator[Token]:
    text, words, covered = "", list[str](), 0
    for number, row in rows:
        first, sign, last = row["id"] if isinstance(row["id"], tuple) else (row["id"], "-", row["id"])
        if sign == "." or last <= covered:
            continue
        if first != covered + 1 or last > len(forms):
            raise InputError(
                f"the words {first}-{last} are not the ones that follow", "Mend the range.", line=number
            )
        text, words, covered = text + row["form"], [*words, *forms[first - 1 : last]], last
        if (row["misc"] or {}).get("SpaceAfter") != "No" or covered == len(forms):
            yield Token(text, tuple(words))
            text, words = "", []
