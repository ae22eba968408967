"""Reads treebank files, in CoNLL-U or in brackets."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from metla_jax.corpus.files.decoding import decode
from metla_jax.corpus.files.opening import PathLike, name_of, read_input
from metla_jax.corpus.files.text_files import bounded_lines
from metla_jax.errors import InputError, counted
from metla_jax.text.joining import join_tokens
from metla_jax.text.normalising import normalise
from metla_jax.trees.treebanks.brackets import read_trees
from metla_jax.trees.treebanks.conllu_blocks import read_block
from metla_jax.trees.treebanks.heads import with_heads
from metla_jax.trees.treebanks.sentence import Sentence, Token, framing_words
from metla_jax.trees.treebanks.tree import MOST_WORDS, TOP, Tree

_ID = re.compile(r"#\s*sent_id\s*=\s*(.*\S)")
_CONLLU_ROW = re.compile(r"\d+(?:[-.]\d+)?\t.*\t|1(?:-\d+)?(?: +\S+){4} +(?:_|\S+=\S+) +(?:_|\d+) ")
_BRACKETED = re.compile(r"\(\s*(?:[^\s()]+\s*)?\(|\([A-Z]{1,5}(?:[:\[]\S*)?\s+[^\s()]+\)$|\([A-Z]*$")
_BRACKET = re.compile(r"\\.|[()]")

Lines = list[tuple[int, str]]


class Treebank(NamedTuple):
    """Holds a treebank's sentences, and the name of its file."""

    name: str
    sentences: list[Sentence]


def read_lines(path: PathLike, encoding: str | None = None) -> list[str]:
    """Returns the decoded lines of a file, or of standard input for the name '-'."""
    return bounded_lines(decode(read_input(path), name_of(path), encoding), name_of(path))


def holds_trees(lines: Sequence[str]) -> bool:
    """Tells whether the first line that is not a comment looks like CoNLL-U or a bracketed tree."""
    first = _first_statement(lines)
    return bool(_CONLLU_ROW.match(first) or _BRACKETED.match(first))


def read_treebank(path: PathLike, encoding: str | None = None) -> Treebank:
    return treebank_of(read_lines(path, encoding), name_of(path))


def treebank_of(lines: Sequence[str], name: str) -> Treebank:
    """Parses a file's lines. Neighbours with the same `# sent_id` and words are one sentence's parses."""
    if not holds_trees(lines):
        line = next((at for at, text in enumerate(lines, 1) if text.strip()[:1] not in ("", "#")), None)
        raise InputError(
            "there are no trees here", "Give CoNLL-U, or trees in brackets.", file=name, line=line
        )
    is_bracketed = _first_statement(lines).startswith("(")
    sentences: list[Sentence] = []
    for id, block in _blocks(lines, is_bracketed):
        try:
            found = list(_bracketed(block, id)) if is_bracketed else [read_block(block, id)]
        except InputError as error:
            which = f"sentence {len(sentences) + 1}" + f" ({id})" * bool(id)
            raise InputError(
                f"in {which}, {error.problem}", file=name, line=error.line or block[0][0]
            ) from None
        for sentence in found:
            if id and sentences and (sentences[-1].id, sentences[-1].text) == (id, sentence.text):
                sentence = (last := sentences.pop())._replace(parses=(*last.parses, *sentence.parses))
            sentences.append(sentence)
    return Treebank(name, sentences)


def check_parallel(source: Treebank, target: Treebank) -> list[str]:
    """Raises `InputError` if two treebanks' lengths differ. Returns a warning if only their ids do."""
    pairs = list(zip(source.sentences, target.sentences, strict=False))
    differing = [at for at, (one, other) in enumerate(pairs) if one.id != other.id]
    shares_ids = (
        len({sentence.id for sentence in source.sentences} & {sentence.id for sentence in target.sentences})
        > len(pairs) / 2
    )
    parting = ""
    if differing and shares_ids:
        one, other = pairs[differing[0]]
        places = (
            f"'{sentence.id}' in {bank.name} (line {sentence.line})"
            for sentence, bank in ((one, source), (other, target))
        )
        parting = f"sentence {differing[0] + 1} is {', but '.join(places)}"
    if len(source.sentences) == len(target.sentences):
        return [f"The files may be out of step: {parting}."] * bool(parting)
    longer, shorter = sorted((source, target), key=lambda bank: -len(bank.sentences))
    count = counted(len(longer.sentences), "sentence")
    cause = f"this file has {count}, and {shorter.name} has {len(pairs):,}"
    if parting:
        raise InputError(f"{cause}: {parting}", "Add or remove the odd one.", file=longer.name)
    extra = longer.sentences[len(pairs)]
    cause += f", so sentence {len(pairs) + 1} ('{extra.text[:60]}') has no partner"
    raise InputError(cause, "Give both the same sentences, in one order.", file=longer.name, line=extra.line)


def _first_statement(lines: Sequence[str]) -> str:
    return next((text for text in map(str.strip, lines) if text[:1] not in ("", "#")), "")


def _blocks(lines: Sequence[str], is_bracketed: bool) -> Iterator[tuple[str, Lines]]:
    """Yields each tree's id and lines. It ends at an empty line, its last bracket, or the next tree."""
    id, block, depth = "", Lines(), 0
    for number, text in enumerate([*lines, ""], start=1):
        is_comment = text.lstrip().startswith("#") and depth <= 0
        is_open = (
            depth > 0
            and number <= len(lines)
            and not (text.startswith("(") and not lines[number - 2].strip())
        )
        if block and (not is_open if is_bracketed else not text.strip()):
            yield id, block
            id, block, depth = "", [], 0
        if is_comment and (found := _ID.match(text.strip())):
            id = normalise(found[1])
        elif text.strip() and not is_comment:
            block.append((number, text))
            signs = _BRACKET.findall(text) if is_bracketed else []
            depth += signs.count("(") - signs.count(")")


def _bracketed(block: Lines, id: str) -> Iterator[Sentence]:
    for given in read_trees(normalise(" ".join(text for _, text in block))):
        for node in (node for node in given.walk() if node.word and node.children):
            raise InputError(
                f"'{node.word}' has no label of its own", "Put each word in brackets with its label: (N dog)."
            )
        if len(given.leaves) > MOST_WORDS:
            raise InputError(f"it has over {MOST_WORDS} words", "Split it, or take it out of both files.")
        while given.label in ("", TOP, "ROOT") and len(given.children) == 1:
            (given,) = given.children
        for node in given.walk():
            node.label = node.label or "X"
        if not (tree := with_heads(given)):
            raise InputError("it has no words", "Take it out of both files.")
        words = [leaf.word for leaf in tree.leaves]
        for side, count in zip((0, -1), framing_words(join_tokens(words), words), strict=True):
            for _ in range(count):
                _drop(tree, side)
        tree.function = "root"
        tokens = tuple(Token(word, (word,)) for word in words)
        yield Sentence(id, block[0][0], join_tokens(words), tokens, (Tree(TOP, children=(tree,)),))


def _drop(tree: Tree, side: int) -> None:
    """Drops a tree's first word or its last, unless that heads its phrase."""
    while tree.children[side].children:
        tree = tree.children[side]
    if tree.children[side].function:
        tree.children = tree.children[:-1] if side else tree.children[1:]
