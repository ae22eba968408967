"""Reads a file of tree rules."""

import functools
import re
from collections.abc import Sequence

from metla_jax.corpus.files.text_files import bounded_lines
from metla_jax.errors import InputError, suggest
from metla_jax.lexical.decisions.lists import Rule
from metla_jax.lexical.decisions.tables import Table
from metla_jax.rules.notation import lines as notation
from metla_jax.rules.notation.pieces import read_piece
from metla_jax.rules.sections.writing import parse_writing
from metla_jax.text.normalising import normalise
from metla_jax.text.tokens import fold
from metla_jax.trees.dot.fragments import Fragment
from metla_jax.trees.dot.words import Entry
from metla_jax.trees.evidence.triples import Triple
from metla_jax.trees.rules_file.grammar import MODELS, TRANSFER_TABLES, Grammar
from metla_jax.trees.rules_file.writing import FORMAT_NAME, FORMAT_VERSION, PIECE_TABLES
from metla_jax.trees.spelling.forms import CHANGE, FORM_LEVELS
from metla_jax.trees.spelling.surface import Surface
from metla_jax.trees.transfer.cutting import KEEP, SWAP
from metla_jax.trees.transfer.facts import AS, ITSELF, NOTHING, SUBJECT
from metla_jax.trees.transfer.learning import LEVELS
from metla_jax.trees.treebanks.brackets import read_trees, unescaped
from metla_jax.trees.treebanks.tree import Tree

_WORD = re.compile(r"(?:\\.|[^\s\\])+")
_COMMENT = re.compile(r"^((?:\\.|[^#\\])*)#.*")
_CHANCE = re.compile(r"(.*?)(?: ~(0?\.\d+|0|1(?:\.0*)?))?")
_CONDITIONS = {
    name: {word for level in levels for word in level.names.split()}
    for name, levels in {**LEVELS, "forms": FORM_LEVELS}.items()
}
_OF_A_SOURCE_WORD = set().union(*(_CONDITIONS[name] for name in PIECE_TABLES)) - {"lacks"}
_CONDITIONS |= {name: _CONDITIONS[name] | _OF_A_SOURCE_WORD for name in PIECE_TABLES}
# Conditions that ignore capitals.
_WORDS = "word", "form", "with", "marker", "lemma", "source-form", "source"
_WITH_AN_ARROW = "splits", "joins", "classes", "dictionary", *TRANSFER_TABLES


def read_grammar(text: str, name: str) -> Grammar:
    """Parses the text of a rules file. Raises `InputError`, with `name` and the line, at a fault."""
    reader, lines = _Reader(), bounded_lines(text, name)
    writing = [f"{notation.FORMAT_NAME} {notation.FORMAT_VERSION}", *[""] * len(lines)]
    for number, line in enumerate(lines, start=1):
        stated = normalise(_COMMENT.sub(r"\1", line) if "#" in line else line)
        try:
            if stated.startswith("[") and stated.endswith("]"):
                reader.begin(stated[1:-1].strip())
            elif stated and reader.section != "writing":
                reader.read(stated, number)
        except InputError as error:
            raise InputError(error.problem, file=name, line=number) from None
        writing[number - 1] = line if reader.section == "writing" else writing[number - 1]
    if not (grammar := reader.grammar):
        raise InputError(
            "no model is named",
            f"A file of tree rules begins with '{FORMAT_NAME} 1' and 'model NAME'.",
            file=name,
        )
    grammar.writing = parse_writing(notation.read_sections("\n".join(writing), name)[-1].lines)
    grammar.tables = {section: Table(rules) for section, rules in reader.rules.items()}
    return grammar


class _Reader:
    def __init__(self) -> None:
        self.grammar: Grammar | None = None
        self.section = ""
        self.rules: dict[str, list[Rule]] = {name: [] for name in TRANSFER_TABLES}
        self._has_version = False
        self._splits, self._joins = dict[str, tuple[str, ...]](), dict[tuple[str, ...], str]()
        self._classes, self._triples, self._lexicon = (
            dict[str, str](),
            dict[Triple, float](),
            dict[str, Entry](),
        )
        self._tree = functools.cache(_one_tree)

    def begin(self, section: str) -> None:
        if not self.grammar:
            raise InputError("no model is named", "Add a line above this one, such as: model dot2")
        if section not in (sections := ("writing", "splits", "joins", *MODELS[self.grammar.model])):
            raise InputError(f"there is no section [{section}] in this model", suggest(section, sections))
        self.section = section

    def read(self, line: str, number: int) -> None:
        if not self.grammar or not self.section:
            return self._read_preamble(line)
        left, _, right = f" {line}".partition(" -> ")
        if not right and self.section in _WITH_AN_ARROW:
            raise InputError(
                "this line has no result", "Write it after ->, with a space on each side of that."
            )
        match self.section:
            case "splits":
                self._splits[fold(_words(left, 1, "du -> de le")[0])] = _words(right, None, "du -> de le")
            case "joins":
                self._joins[tuple(map(fold, _words(left, None, "de le -> du")))] = read_piece(
                    _words(right, 1, "de le -> du")[0]
                )
            case "classes":
                example = "cat -> cat dog"
                self._classes |= dict.fromkeys(_words(right, None, example), _words(left, 1, example)[0])
            case "triples":
                count, head, function, value = _words(line, 4, "2 eat obj cheese")
                self._triples[head, function, value] = _count(count)
            case "agreement":
                side, function, feature = _words(line, 3, "source nsubj Number")
                if side not in (sides := ("source", "target")):
                    raise InputError(f"there is no side '{side}'", suggest(side, sides))
                self.grammar.agreements[sides.index(side)].append((function, feature))
            case "dictionary":
                example = "dogs NOUN dog -> chiens NOUN chien"
                (word, tag, lemma), (said, *target) = _words(left, 3, example), _words(right, 3, example)
                self._lexicon[fold(word)] = Entry(
                    tag, lemma, tuple(said.split()), target[0], target[1], number
                )
            case "fragments":
                self.grammar.fragments.append(self._fragment(left, right, number))
            case "source fragments":
                self.grammar.source_fragments.append(self._fragment(line, None, number))
            case _:
                self.rules[self.section].append(self._rule(left, right, number))

    def _read_preamble(self, line: str) -> None:
        key, _, value = line.partition(" ")
        if not self._has_version:
            if key != FORMAT_NAME or not value.isdecimal():
                raise InputError(
                    "this is not a file of tree rules", f"One begins with '{FORMAT_NAME} {FORMAT_VERSION}'."
                )
            if len(value) > 9 or int(value) > FORMAT_VERSION:
                raise InputError(
                    f"these rules are in format {value}, and this release reads up to {FORMAT_VERSION}",
                    "Upgrade metla-jax.",
                )
            self._has_version = True
        elif self.grammar or key != "model":
            raise InputError("this line is in no section", "Put it under a heading.")
        elif value not in MODELS:
            raise InputError(f"there is no model '{value}'", suggest(value, MODELS))
        else:
            surface = Surface(self._splits, self._joins)
            self.grammar = Grammar(
                value, surface=surface, classes=self._classes, triples=self._triples, lexicon=self._lexicon
            )

    def _fragment(self, left: str, right: str | None, number: int) -> Fragment:
        assert self.grammar
        count, _, text = left.strip().partition(" ")
        weight = _count(count)
        fragment = Fragment(self._tree(text), None if right is None else self._tree(right), weight, number)
        ours, theirs = (_slots(tree) for tree in (fragment.source, fragment.target or fragment.source))
        if [slot for slot, _ in ours] != list(range(1, len(ours) + 1)) or sorted(theirs) != ours:
            raise InputError(
                "the slots do not pair up",
                "Number the source's from left to right, and use each once in the target.",
            )
        if self.grammar.model != "lfg-dot4" and any(takes_lemma for _, takes_lemma in ours):
            raise InputError("only lfg-dot4 has slots for lemmas", "Write @ for ~.")
        return fragment

    def _rule(self, left: str, right: str, number: int) -> Rule:
        conditions = []
        for text in _WORD.findall(left):
            name, _, value = text.partition("=")
            if name not in _CONDITIONS[self.section] or not value:
                raise InputError(
                    f"'{text}' is not a condition here",
                    f"Write name=value. {suggest(name, _CONDITIONS[self.section])}",
                )
            conditions.append(
                (name, "" if value == NOTHING else (fold if name in _WORDS else str)(unescaped(value)))
            )
        found = _CHANCE.fullmatch(right)
        assert found
        result = (
            found[1]
            if self.section in PIECE_TABLES or found[1] == NOTHING
            else _words(found[1], 1, "one word after ->")[0]
        )
        if self.section in PIECE_TABLES and (result != NOTHING or self.section == "operands"):
            if _slots(self._tree(result, has_heads=True)) != [(1, False)] * (self.section == "operands"):
                raise InputError(
                    "an operand has one slot, and no other rule has any",
                    "For example: function=obj -> (X:obj @1)",
                )
        elif self.section == "order" and result not in (KEEP, SWAP):
            raise InputError(f"'{result}' is not an order", suggest(result, (KEEP, SWAP)))
        elif (
            self.section == "features" and result.startswith(AS) and result not in (AS + ITSELF, AS + SUBJECT)
        ):
            raise InputError(f"'{result}' agrees with nothing", suggest(result, (AS + ITSELF, AS + SUBJECT)))
        elif self.section == "forms" and not CHANGE.fullmatch(result):
            raise InputError(f"'{result}' is not a change of form", "For example: +s, -y+ies or =went.")
        return Rule(tuple(conditions), result, float(found[2] or 1), number)


def _one_tree(text: str, has_heads: bool = False) -> Tree:
    """Parses one tree. A transfer rule's has words at its inner nodes, and a fragment's has none."""
    trees = list(read_trees(text, has_slots=True)) if text.lstrip().startswith("(") else []
    if len(trees) != 1 or any(
        bool(node.word) != has_heads or node.slot for node in trees[0].walk() if node.children
    ):
        example = "(NOUN jour (DET:det le))" if has_heads else "3 (NP (D the) (N @1)) -> (NP (D le) (N @1))"
        raise InputError(
            "expected one tree on each side" if not has_heads else "expected one tree",
            f"For example: {example}",
        )
    return trees[0]


def _slots(tree: Tree) -> Sequence[tuple[int, bool]]:
    return [(leaf.slot, leaf.takes_lemma) for leaf in tree.leaves if leaf.slot]


def _words(text: str, count: int | None, example: str) -> tuple[str, ...]:
    words = _WORD.findall(text)
    if not words or len(words) != (count or len(words)):
        raise InputError("this line has too few or too many words", f"For example: {example}")
    return tuple("" if word == NOTHING else unescaped(word) for word in words)


def _count(text: str) -> float:
    if not re.fullmatch(r"\d{1,12}(\.\d+)?", text) or not float(text):
        raise InputError(f"'{text}' is not a count", "Begin the line with a number above 0.")
    return float(text)
