"""Counts unsound punctuation in the test translations of the runs that `bench tasks --keep` has left."""

import argparse
import re
from pathlib import Path

from harness import print_head, print_row

from metla_jax import load
from metla_jax.corpus.reading import read_test_set

_PAUSE = ",;:،，"
_MARK = f"{_PAUSE}.!?।۔؟。"


def is_unbalanced(text: str) -> bool:
    """Tells whether a bracket or a double quotation mark lacks a partner."""
    is_odd = len(re.findall('["“”„«»]', text)) % 2 == 1
    return is_odd or any(text.count(left) != text.count(right) for left, right in ("()", "[]"))


FAULTS = {
    "doubled": re.compile(rf"[{_MARK}] ?[{_MARK}]").search,
    "dangling": re.compile(rf"^\W*?[{_MARK}]|[{_PAUSE}\-–—][^\w]*$|[(„] ?[{_MARK}]|(?<!\S)['-]$").search,
    "unbalanced": is_unbalanced,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tasks", type=Path, help="the folder that holds the tasks")
    parser.add_argument("runs", type=Path, help="the folder of runs, each named TASK-SEED")
    parser.add_argument("--show", action="store_true", help="print each faulty translation")
    arguments = parser.parse_args()
    print_head("run", "sentences", *(f"{name}, where the source is not" for name in FAULTS))
    for run in sorted(path.parent for path in arguments.runs.glob("*/grammar.rules")):
        cases, _ = read_test_set(arguments.tasks / run.name.rpartition("-")[0] / "test.tsv")
        sources = [case.source for case in cases]
        pairs = list(zip(sources, load(run).translate_lines(sources), strict=True))
        faulty = [[pair for pair in pairs if has(pair[1]) and not has(pair[0])] for has in FAULTS.values()]
        print_row(f"`{run.name}`", len(pairs), *map(len, faulty))
        for source, translation in (pair for found in faulty for pair in found if arguments.show):
            print(f"    {source}\n    {translation}")


if __name__ == "__main__":
    main()
