"""Writes a file of tree rules."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from metla_jax.lexical.decisions.tables import Table
from metla_jax.rules.files import TREES_FORMAT
from metla_jax.rules.notation.pieces import spelt_piece
from metla_jax.rules.sections.writing import format_writing, needs_format_5
from metla_jax.trees.rules_file.grammar import MODELS, Grammar
from metla_jax.trees.transfer.facts import NOTHING
from metla_jax.trees.treebanks.brackets import escaped

# Format 2 adds the lines 'between', 'marks' and 'clitic' to [writing].
FORMAT_NAME, FORMAT_VERSION = TREES_FORMAT, 2
PIECE_TABLES = "words", "operands", "fillers"  # Their results are trees.

_ABOUT = {
    "classes": "Words that share their contexts. A class is named after one of them.",
    "words": "A source word's target, with any words that it brings along. The first line that fits is used.",
    "operands": "The target function of a source dependent, which is @1, and any clause around it.",
    "fillers": "What to supply for an argument that the source leaves out.",
    "features": "Each feature of a target word. as-head and as-subject agree.",
    "order": "Whether two parts of a target phrase keep the order in which they are named here.",
    "forms": "From a lemma to its form: ^ a capital, -letters to take off, +letters to add, or =all of it.",
    "triples": "How often a head has a value in a function. They choose among a sentence's parses.",
    "agreement": "A side, a function, and a feature that it shares with its head.",
    "dictionary": "For what no fragment covers: a word, its tag and its lemma, on each side.",
    "source fragments": "A count and a fragment. They parse the source.",
    "fragments": "A count, and two linked fragments. @1 is a slot, and ~1 takes any form of a word.",
    "splits": "Source tokens that are several words.",
    "joins": "Target words that are written together.",
}


def format_grammar(grammar: Grammar, fragments: Mapping[str, Counter[tuple[str, ...]]]) -> str:
    """Returns the text of a rules file. `fragments` has the counted texts for each section of them."""
    lines = [
        # A file keeps to the earlier format if it can, so that the last release reads it too.
        f"{FORMAT_NAME} {FORMAT_VERSION if needs_format_5(grammar.writing) else 1}",
        "# Rules learned from treebanks, which you can edit. See docs/trees.md.",
    ]
    lines += [f"model {grammar.model}", "", *format_writing(grammar.writing)]
    for section in "splits", "joins", *MODELS[grammar.model]:
        body = _counted(fragments[section]) if section in fragments else _section(grammar, section)
        lines += ["", f"[{section}]", f"# {_ABOUT[section]}", *body]
    return "\n".join(lines) + "\n"


def _counted(counts: Counter[tuple[str, ...]]) -> Iterator[str]:
    for texts, count in sorted(counts.items(), key=lambda entry: (-entry[1], entry[0])):
        yield f"{count} {' -> '.join(texts)}"


def _words(*words: str) -> str:
    return " ".join(escaped(word) or NOTHING for word in words) or NOTHING


def _section(grammar: Grammar, section: str) -> Iterator[str]:
    match section:
        case "splits":
            yield from (
                f"{_words(token)} -> {_words(*words)}"
                for token, words in sorted(grammar.surface.splits.items())
            )
        case "joins":
            yield from (
                f"{_words(*words)} -> {_words(spelt_piece(joined))}"
                for words, joined in sorted(grammar.surface.joins.items())
            )
        case "classes":
            members = defaultdict(list)
            for word, name in grammar.classes.items():
                members[name].append(word)
            yield from (f"{_words(name)} -> {_words(*words)}" for name, words in members.items())
        case "triples":
            for triple, count in sorted(grammar.triples.items(), key=lambda entry: (-entry[1], entry[0])):
                yield from [f"{count:.2f}".rstrip("0").rstrip(".") + f" {_words(*triple)}"] * (count >= 0.005)
        case "agreement":
            sides = zip(("source", "target"), grammar.agreements, strict=True)
            yield from (_words(side, *agreement) for side, agreements in sides for agreement in agreements)
        case "dictionary":
            for word, (tag, lemma, words, *target, _) in grammar.lexicon.items():
                yield f"{_words(word, tag, lemma)} -> {_words(' '.join(words), *map(str, target))}"
        case _:
            yield from _rules(grammar.tables[section], section in PIECE_TABLES)


def _rules(table: Table, has_trees: bool) -> Iterator[str]:
    for conditions, result, chance, _ in table.rules:
        said = result if has_trees or result == NOTHING else _words(result).replace("\\=", "=")
        yield (
            f"{' '.join(f'{name}={_words(value)}' for name, value in conditions)} -> {said}"
            + f"  ~{chance:g}" * (chance < 1)
        )
