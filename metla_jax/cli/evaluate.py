"""`metla evaluate` prints a grammar's scores, as a table or as JSON."""

import contextlib
import json
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import metla_jax
from metla_jax import InputError, load
from metla_jax.cli.options import (
    Grammar,
    RulesOnly,
    TargetFile,
    reading_pairs,
    tell,
)
from metla_jax.cli.tree_rules import tree_cases
from metla_jax.corpus.checks import check
from metla_jax.corpus.reading import read_pairs
from metla_jax.corpus.tables.options import Options
from metla_jax.rules.files import BASELINE_FILE, rules_file, trees_file
from metla_jax.training.run.run_data import read_run_data

_BASELINES = {
    "dice": "each word replaced, in place, by the word that it most goes with in the training pairs",
    "trees": "each word replaced, in place, by its usual translation in the tree rules",
    "own": f"the grammar's own dictionary, in place (there is no {BASELINE_FILE} beside it)",
}


@reading_pairs
def evaluate(
    grammar: Grammar,
    test: Annotated[Path, Argument(metavar="TEST", help="Sentences, each with one or more references.")],
    target_file: TargetFile = None,
    as_json: Annotated[bool, Option("--json", help="Print the scores as JSON.")] = False,
    standard: Annotated[
        bool, Option("--standard", help="Give sacreBLEU's default scores, with capitals and punctuation.")
    ] = False,
    tokenize: Annotated[
        str | None,
        Option(
            metavar="NAME", help="sacreBLEU's tokenizer for --standard. By default, chosen by the script."
        ),
    ] = None,
    rules_only: RulesOnly = False,
    *,
    options: Options,
) -> None:
    """Score a grammar on test pairs, beside a word-for-word baseline."""
    translator = load(grammar, rules_only=rules_only)
    pairs: Any = tree_cases(test, target_file, options, standard) if trees_file(grammar) else None
    if not pairs:
        pairs = read_pairs(test, target_file, options, is_test_set=True).corpus
        tell(pairs.notes)
        with contextlib.suppress(InputError):  # The scores do not depend on it.
            if kept := read_run_data(rules_file(grammar).parent):
                tell(list(check.overlap(kept.corpus, pairs)))
    result = metla_jax.evaluate(translator, pairs, standard=standard, tokenize=tokenize)
    if as_json:
        print(json.dumps(result, indent=2))
    else:
        _print_table(result)


def _print_table(result: dict[str, Any]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table

    titles = "exact %", "edits a sentence", "chrF", "BLEU"
    table = Table(
        f"{result['sentences']:,} sentence{'s' * (result['sentences'] != 1)}",
        *(Column(t, justify="right") for t in titles),
        box=box.SIMPLE_HEAD,
    )
    table.add_row("grammar", *map(str, result["grammar"].values()))
    table.add_row("word for word", *map(str, result["baseline"].values()))
    Console().print(table)
    print(f"Word for word: {_BASELINES[result['baseline_dictionary']]}.")
    for name, signature in result["signatures"].items():
        print(f"{name}: {signature}")
