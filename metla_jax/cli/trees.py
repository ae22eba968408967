"""`metla trees` learns from parallel treebanks, and translates with the result."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from metla_jax.cli.help import Command, Group
from metla_jax.cli.options import Encoding, tell
from metla_jax.cli.output import OutputFile, writing_lines
from metla_jax.corpus.files.opening import name_of
from metla_jax.errors import counted
from metla_jax.library.training import USUAL_TREE_MODEL
from metla_jax.rules.files import trees_file

_MOST_TOLD = 20

app = typer.Typer(
    cls=Group, no_args_is_help=True, help="Learn from parallel treebanks, and translate with the result."
)


@app.command(cls=Command)
def train(
    source: Annotated[Path, Argument(metavar="SOURCE_TREES", help="CoNLL-U, or trees in brackets.")],
    target: Annotated[
        Path,
        Argument(metavar="TARGET_TREES", help="Their translations' trees, with the same sent_ids or order."),
    ],
    output: Annotated[Path, Option("--output", "-o", metavar="RUN", help="The folder for the result.")],
    model: Annotated[
        str, Option(help="transfer, dot1, dot2, lfg-dot1, lfg-dot2, lfg-dot3 or lfg-dot4.")
    ] = USUAL_TREE_MODEL,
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
    from metla_jax import train_trees
    from metla_jax.rules.files import TREES_FILE
    from metla_jax.trees.run import HINTS_FILE

    summary = train_trees(
        source, target, output, model=model, dictionary=dictionary, fragments=fragments, encoding=encoding
    ).summary
    paired, words, seconds = map(summary.get, ("paired_words", "source_words", "seconds"))
    print(f"{paired:,} of {words:,} source words were paired ({seconds:.0f} s).")
    print(f"The rules are in {output / TREES_FILE}, and hints for 'metla train' in {output / HINTS_FILE}.")


@app.command(cls=Command)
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
    output: OutputFile = None,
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
    from metla_jax.trees.translator import load_trees
    from metla_jax.trees.treebanks.reading import read_lines

    translator, doubtful = load_trees(run), dict[str, list[int]]()
    inputs = translator.read_inputs(read_lines(file, encoding), name_of(file))
    with writing_lines(output, [file, trees_file(run)]) as write:
        for number, given in enumerate(inputs, start=1):
            translations = translator.ranked_translations(given)
            for ranked in translations[: n_best or 1]:
                write(
                    f"{number}\t{ranked.chance:.6g}\t{ranked.status}\t{ranked.text}"
                    if n_best
                    else ranked.text
                )
            if translations[0].status != GRAMMATICAL and not n_best:
                doubtful.setdefault(translations[0].status, []).append(number)
    for status, numbers in doubtful.items():
        listed = ", ".join(map(str, numbers[:_MOST_TOLD])) + ", …" * (len(numbers) > _MOST_TOLD)
        which = f"sentence{'s' * (len(numbers) > 1)} {listed}"
        tell([f"{counted(len(numbers), 'translation')} marked {status}, of {which}."])
