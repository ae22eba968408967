"""`metla trees`."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from metla_jax.cli.options import Encoding, tell
from metla_jax.corpus.files.opening import name_of
from metla_jax.errors import InputError, counted

if TYPE_CHECKING:
    from metla_jax.trees.translator import TreeTranslator
    from metla_jax.trees.treebanks.sentence import Sentence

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
    from metla_jax.trees.treebanks.reading import read_lines

    translator, doubtful = loaded(run), dict[str, list[int]]()
    for number, given in enumerate(inputs_of(translator, read_lines(file, encoding), name_of(file)), start=1):
        translations = translator.translations(given)
        for own in translations[: n_best or 1]:
            print(f"{number}\t{own.chance:.6g}\t{own.status}\t{own.text}" if n_best else own.text, flush=True)
        if translations[0].status != GRAMMATICAL and not n_best:
            doubtful.setdefault(translations[0].status, []).append(number)
    for status, numbers in doubtful.items():
        listed = ", ".join(map(str, numbers[:_MOST_TOLD])) + ", …" * (len(numbers) > _MOST_TOLD)
        which = f"sentence{'s' * (len(numbers) > 1)} {listed}"
        tell([f"{counted(len(numbers), 'translation')} marked {status}, of {which}."])


def loaded(run: Path) -> "TreeTranslator":
    from metla_jax.trees.translator import load_trees

    sys.setrecursionlimit(_DEEPEST_CALLS)
    return load_trees(run)


def inputs_of(translator: "TreeTranslator", lines: Sequence[str], name: str) -> "Sequence[Sentence | str]":
    from metla_jax.trees.treebanks.reading import holds_trees, treebank_of

    if holds_trees(lines):
        return treebank_of(lines, name).sentences
    if translator.needs_trees and any(map(str.strip, lines)):
        remedy = "Give CoNLL-U or trees in brackets. A DOT model parses for itself."
        raise InputError("the transfer model translates trees, and these are none", remedy, file=name)
    return lines
