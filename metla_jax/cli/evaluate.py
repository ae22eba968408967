import contextlib
import json
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from metla_jax import InputError, load
from metla_jax.cli.options import (
    Grammar,
    TargetFile,
    reading_pairs,
    tell,
)
from metla_jax.cli.tree_rules import evaluate_trees
from metla_jax.corpus.checks import check
from metla_jax.corpus.reading import cases_of, read_pairs
from metla_jax.corpus.tables.options import Options
from metla_jax.rules.translator import rules_file, trees_file, word_for_word
from metla_jax.training.run.folder import BASELINE_FILE
from metla_jax.training.run.run_data import read_run_data

_BASELINES = {
    "dice": "each word replaced, in place, by its best Dice match in the training pairs",
    "trees": "each word replaced, in place, by its usual translation in the tree rules",
    "own": f"the grammar's own dictionary, in place (there is no {BASELINE_FILE} beside it)",
}


@reading_pairs
def evaluate(
    grammar: Grammar,
    test: Annotated[Path, Argument(metavar="TEST", help="Sentences, each with one or more references.")],
    target_file: TargetFile = None,
    as_json: Annotated[bool, Option("--json", help="Print the scores as JSON.")] = False,
    *,
    options: Options,
) -> None:
    """Score a grammar on test pairs, beside a word-for-word baseline."""
    result = (evaluate_trees if trees_file(grammar) else _scores)(grammar, test, target_file, options)
    if as_json:
        print(json.dumps(result, indent=2))
    else:
        _print_table(result)


def _scores(grammar: Path, test: Path, target_file: Path | None, options: Options) -> dict[str, Any]:
    from metla_jax.evaluation.scores import Scorer

    translator = load(grammar)
    pairs = read_pairs(test, target_file, options, is_test_set=True).corpus
    cases = cases_of(pairs)
    tell(pairs.notes)
    with contextlib.suppress(InputError):  # The scores do not depend on it.
        if kept := read_run_data(rules_file(grammar).parent):
            tell(list(check.overlap(kept.corpus, pairs)))
    baseline_file = rules_file(grammar).with_name(BASELINE_FILE)
    baseline = load(baseline_file) if baseline_file.exists() else word_for_word(translator)
    scorer = Scorer(cases)
    return {
        "sentences": len(cases),
        "grammar": scorer.score(translator)._asdict(),
        "baseline": scorer.score(baseline)._asdict(),
        "baseline_dictionary": "dice" if baseline_file.exists() else "own",
        "signatures": scorer.signatures,
    }


def _print_table(result: dict[str, Any]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table

    titles = "exact %", "edits a sentence", "chrF", "BLEU"
    table = Table(
        f"{result['sentences']:,} sentences",
        *(Column(t, justify="right") for t in titles),
        box=box.SIMPLE_HEAD,
    )
    table.add_row("grammar", *map(str, result["grammar"].values()))
    table.add_row("word for word", *map(str, result["baseline"].values()))
    Console().print(table)
    print(f"Word for word: {_BASELINES[result['baseline_dictionary']]}.")
    for name, signature in result["signatures"].items():
        print(f"{name}: {signature}")
