"""Tests what the METLA-4 runs that `bench tasks --keep` has left say of themselves, and their rules alone."""

import argparse
import json
import statistics
from itertools import pairwise
from pathlib import Path

from harness import print_head, print_row
from scoring import PlainScorer, plain

from metla_jax import load
from metla_jax.corpus.reading import read_test_set

BANDS = 0.0, 0.2, 0.4, 0.6, 0.8, 0.9, 1.01


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tasks", type=Path, help="the folder that holds the tasks")
    parser.add_argument("runs", type=Path, nargs="+", help="runs, each named TASK-SEED")
    arguments = parser.parse_args()
    words: list[tuple[float, bool]] = []
    scores = []
    print_head("run", "lines", "of order", "classes", "held-out chrF", "test chrF", "with --rules-only")
    for run in arguments.runs:
        cases, _ = read_test_set(arguments.tasks / run.name.rpartition("-")[0] / "test.tsv")
        translator, scorer = load(run), PlainScorer(cases)
        drafts = [translator._engine.draft(case.source, by_word=True) for case in cases]
        for case, draft in zip(cases, drafts, strict=True):
            wanted = {word for reference in case.references for word in plain(reference).split()}
            words += [
                (trust, wanted.issuperset(plain(word).split())) for word, trust in draft.word_confidences
            ]
        held_out = json.loads((run / "summary.json").read_bytes())["held_out"]["grammar"]["chrf"]
        full, alone = (
            scorer.score_texts(draft.text for draft in drafts),
            scorer.score(load(run, rules_only=True)),
        )
        above = translator.rules.partition("\n[examples]")[0].splitlines()
        lines, resources = (
            sum("->" in line and line[0] != "#" for line in above),
            translator._document.grammar.resources,
        )
        scores.append((full.chrf, alone.chrf))
        classes = len(set(resources.classes.values()))
        print_row(f"`{run.name}`", lines, len(resources.order_rules), classes, held_out, *scores[-1])
    print_row(
        "mean", "", "", "", "", *(f"{statistics.mean(column):.1f}" for column in zip(*scores, strict=True))
    )
    print()
    print_head("a word's confidence", "words", "in a reference, %")
    for low, high in pairwise(BANDS):
        if found := [is_right for trust, is_right in words if low <= trust < high]:
            print_row(f"{low} to {min(high, 1)}", len(found), f"{100 * statistics.mean(found):.0f}")


if __name__ == "__main__":
    main()
