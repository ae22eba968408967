"""`metla trees`, and what `explain` and `evaluate` do with its rules."""

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from metla_jax.cli.options import Encoding, tell
from metla_jax.corpus.opening import name_of
from metla_jax.corpus.options import Options
from metla_jax.corpus.reading import Case, cases_of, read_pairs
from metla_jax.errors import InputError, counted

if TYPE_CHECKING:
    from metla_jax.trees.sentence import Sentence
    from metla_jax.trees.translator import TreeTranslator

_DEEPEST_CALLS = 20_000  # Trees are walked by recursion, and their depth is limited as they are read.
_MOST_TOLD = 20

app = typer.Typer(no_args_is_help=True, help="Learn from parallel treebanks, and translate with the result.")


@app.command()
def train(
    source: Annotated[Path, Argument(metavar="SOURCE_TREES", help="CoNLL-U, or trees in brackets.")],
    target: Annotated[
        Path, Argument(metavar="TARGET_TREES", help="Their translations' trees, in the same order.")
    ],
    output: Annotated[Path, Option("--output", "-o", metavar="RUN", help="The folder for the result.")],
    model: Annotated[
        str, Option(help="transfer, dot1, dot2, lfg-dot1, lfg-dot2, lfg-dot3 or lfg-dot4.")
    ] = "dot2",
    dictionary: Annotated[
        Path | None,
        Option(metavar="FILE", help="A word list to prime the aligner. By default, one is learned."),
    ] = None,
    fragments: Annotated[
        int | None,
        Option(min=1, help="The most fragments for each linked node. Picked for the treebank's size."),
    ] = None,
    encoding: Encoding = None,
) -> None:
    """Learn transfer rules or linked fragments from two treebanks."""
    from metla_jax.rules.translator import TREES_FILE
    from metla_jax.trees.run import HINTS_FILE, train_trees

    sys.setrecursionlimit(_DEEPEST_CALLS)
    summary = train_trees(source, target, output, model, dictionary, fragments, encoding)
    paired, words, seconds = map(summary.get, ("paired_words", "source_words", "seconds"))
    print(f"{paired:,} of {words:,} source words were paired ({seconds:.0f} s).")
    print(f"The rules are in {output / TREES_FILE}, and hints for 'metla train' in {output / HINTS_FILE}.")


@app.command()
def translate(
    run: Annotated[
        Path, Argument(metavar="RUN", help="A folder from 'metla trees train', or its rules file.")
    ],
    file: Annotated[
        Path,
        Argument(
            metavar="[FILE]", help="Trees, or for a DOT model a sentence on each line. - is standard input."
        ),
    ] = Path("-"),
    n_best: Annotated[
        int | None,
        Option(
            min=1,
            metavar="N",
            help="Print up to N lines for each: its number, a probability, a status and the text.",
        ),
    ] = None,
    encoding: Encoding = None,
) -> None:
    """Translate trees or sentences: one line out for each."""
    from metla_jax.trees.dot.decoder import GRAMMATICAL
    from metla_jax.trees.reading import read_lines

    translator, doubtful = _loaded(run), dict[str, list[int]]()
    for number, given in enumerate(_inputs(translator, read_lines(file, encoding), name_of(file)), start=1):
        translations = translator.translations(given)
        for own in translations[: n_best or 1]:
            print(f"{number}\t{own.chance:.6g}\t{own.status}\t{own.text}" if n_best else own.text, flush=True)
        if translations[0].status != GRAMMATICAL and not n_best:
            doubtful.setdefault(translations[0].status, []).append(number)
    for status, numbers in doubtful.items():
        listed = ", ".join(map(str, numbers[:_MOST_TOLD])) + ", …" * (len(numbers) > _MOST_TOLD)
        which = f"sentence{'s' * (len(numbers) > 1)} {listed}"
        tell([f"{counted(len(numbers), 'translation')} marked {status}, of {which}."])


def explain_trees(run: Path, text: str, in_json: bool) -> None:
    """`text` is a sentence, a tree, or the name of a file with either."""
    from metla_jax.trees.explaining import explanation, explanation_text
    from metla_jax.trees.reading import read_lines

    translator, is_file = (
        _loaded(run),
        text == "-" or text.endswith(".conllu") or (len(text.encode()) < 250 and Path(text).is_file()),
    )
    lines, name = (read_lines(text), name_of(text)) if is_file else (text.split("\n"), "the sentence")
    wholes = [
        explanation(translator, own if isinstance(own, str) else own.text, translator.translations(own))
        for own in _inputs(translator, lines, name)
    ]
    if in_json:
        print(json.dumps(wholes[0] if len(wholes) == 1 else wholes, indent=2, ensure_ascii=False))
    else:
        print("\n\n".join("\n".join(explanation_text(whole)) for whole in wholes))


def evaluate_trees(run: Path, test: Path, target_file: Path | None, options: Options) -> dict[str, Any]:
    from metla_jax.evaluation import Scorer

    translator = _loaded(run)
    inputs, cases = _cases(translator, test, target_file, options)
    scorer = Scorer(cases)
    return {
        "sentences": len(cases),
        "grammar": scorer.score_texts(map(translator.translate, inputs))._asdict(),
        "baseline": scorer.score_texts(map(translator.word_for_word, inputs))._asdict(),
        "baseline_dictionary": "trees",
        "signatures": scorer.signatures,
    }


def _loaded(run: Path) -> "TreeTranslator":
    from metla_jax.trees.translator import load_trees

    sys.setrecursionlimit(_DEEPEST_CALLS)
    return load_trees(run)


def _inputs(translator: "TreeTranslator", lines: Sequence[str], name: str) -> "Sequence[Sentence | str]":
    from metla_jax.trees.reading import holds_trees, treebank_of

    if holds_trees(lines):
        return treebank_of(lines, name).sentences
    if translator.needs_trees and any(map(str.strip, lines)):
        remedy = "Give CoNLL-U or trees in brackets. A DOT model parses for itself."
        raise InputError("the transfer model translates trees, and these are none", remedy, file=name)
    return lines


def _cases(
    translator: "TreeTranslator", test: Path, target_file: Path | None, options: Options
) -> "tuple[Sequence[Sentence | str], list[Case]]":
    """From test pairs, or from trees and a file with their translations: trees, lines, or pairs."""
    from metla_jax.corpus.formats.workbook import is_workbook
    from metla_jax.corpus.opening import read_file
    from metla_jax.trees.reading import check_parallel, holds_trees, read_lines, treebank_of

    is_text = str(test) != "-" and test.is_file() and not is_workbook(read_file(test))
    if not (is_text and holds_trees(lines := read_lines(test, options.encoding))):
        cases = cases_of(pairs := read_pairs(test, target_file, options, is_test_set=True).corpus)
        tell(pairs.notes)
        return _inputs(translator, [case.source for case in cases], name_of(test)), cases
    source = treebank_of(lines, name_of(test))
    if target_file is None:
        raise InputError(
            "these trees have no translations",
            "Name a second file with them, as trees or as lines.",
            file=test,
        )
    references: list[tuple[str, ...]]
    if holds_trees(lines := read_lines(target_file, options.encoding)):
        tell(check_parallel(source, target := treebank_of(lines, name_of(target_file))))
        references = [(own.text,) for own in target.sentences]
    else:
        references = _references(source.sentences, target_file, options) or [
            (own,) for own in lines if own.strip()
        ]
    if len(references) != len(source.sentences):
        trees = counted(len(source.sentences), "tree")
        cause = f"this file has {counted(len(references), 'line')}, for {trees} in {test}"
        raise InputError(cause, "Give each tree one line.", file=target_file)
    return source.sentences, [
        Case(own.text, said) for own, said in zip(source.sentences, references, strict=True)
    ]


def _references(sentences: "Sequence[Sentence]", file: Path, options: Options) -> list[tuple[str, ...]]:
    """If the file has pairs, whose sources are the trees' sentences."""
    from metla_jax.evaluation import plain

    try:
        cases = cases_of(read_pairs(file, None, options, is_test_set=True).corpus)
    except InputError:
        if options != Options(encoding=options.encoding):
            raise
        return []
    said = {plain(case.source).replace(" ", ""): case.references for case in cases}
    found = [said.get(plain(own.text).replace(" ", ""), ()) for own in sentences]
    if all(found) or (not any(found) and len(cases) < len(sentences)):
        return list(filter(None, found))
    missing = sentences[found.index(())]
    remedy = "Give each tree a pair, or give the translations alone. --reverse swaps the sides."
    raise InputError(f"no pair has the sentence '{missing.text[:60]}'", remedy, file=file)
