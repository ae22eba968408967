"""Compares active choice with random order. A task's training pairs are the pool; its test is held out.

Every way of choosing starts from the same random sentences, and has the same learner, batches and seeds.
None sees a translation before it has asked for it.
"""

import argparse
import random
import statistics
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from harness import print_head, print_row
from scoring import PlainScorer, plain

from metla_jax import Translator, read_corpus
from metla_jax.corpus.pairs import Pair
from metla_jax.corpus.reading import read_test_set
from metla_jax.elicit.choosing.committee import consult
from metla_jax.elicit.choosing.disagreement import items_of
from metla_jax.elicit.choosing.ranking import rank_by_coverage
from metla_jax.elicit.choosing.untried import untried
from metla_jax.evaluation.scores import Scores
from metla_jax.models.settings import Settings
from metla_jax.training.short_run import learn_committee

CHAINS = "disagreement"


def in_order(asked: Sequence[str], waiting: Sequence[str]) -> list[int]:
    """Keeps the pool's order, which is random because the pool has been shuffled."""
    return list(range(len(waiting)))


def longest_first(asked: Sequence[str], waiting: Sequence[str]) -> list[int]:
    return sorted(range(len(waiting)), key=lambda at: -len(plain(waiting[at]).split()))


def most_unseen(asked: Sequence[str], waiting: Sequence[str]) -> list[int]:
    """Ranks as active choice does, but without the chains: by new source words and word pairs alone."""
    unseen = untried(items_of, *([plain(text).split() for text in texts] for texts in (asked, waiting)))
    return rank_by_coverage([dict.fromkeys(items, 1.0) for items in unseen])


WITHOUT_CHAINS = {"random": in_order, "longest": longest_first, "unseen": most_unseen}


class Round(NamedTuple):
    asked: list[Pair]
    rules: Callable[[], str]  # Learned only on demand, unless the choice needs them.

    @property
    def words(self) -> int:
        return sum(len(plain(pair.source).split()) for pair in self.asked)


class Task:
    def __init__(self, folder: Path) -> None:
        self.name, self.pool = folder.name, list(read_corpus(folder / "train.tsv"))
        self.cases = read_test_set(folder / "test.tsv")[0]
        self._scorer = PlainScorer(self.cases)

    def rounds(self, choice: str, seed: int, sizes: Sequence[int]) -> Iterator[Round]:
        waiting, asked = random.Random(seed).sample(self.pool, len(self.pool)), []
        ranking = range(len(waiting))
        for size in sizes:
            chosen = ranking[: size - len(asked)]
            asked = [*asked, *(waiting[at] for at in chosen)]
            waiting = [waiting[at] for at in sorted(ranking[len(chosen) :])]
            sources = [pair.source for pair in waiting]
            if choice == CHAINS and size < sizes[-1]:
                advice = consult(asked, sources, seed=seed)
                yield Round(asked, lambda advice=advice: advice.rules)
                ranking = advice.ranking
            else:
                given = asked, sources, Settings(seed=seed)
                yield Round(asked, lambda given=given: learn_committee(*given).rules)
                if size < sizes[-1]:
                    ranking = WITHOUT_CHAINS[choice]([pair.source for pair in asked], sources)

    def scores(self, choice: str, seed: int, now: Round) -> Scores:
        scores = self._scorer.score(Translator(now.rules()))
        print(self.name, choice, seed, len(now.asked), now.words, scores.exact, scores.chrf, file=sys.stderr)
        return scores

    def ceiling(self, asked: Sequence[Pair]) -> float:
        """Returns the percentage of test sentences whose words the answers hold.

        No learner can do better, so hopeless searches are skipped.
        """
        known = {word for pair in asked for word in plain(pair.target).split()}
        fits = (
            any(
                known.union(plain(case.source).split()).issuperset(plain(reference).split())
                for reference in case.references
            )
            for case in self.cases
        )
        return 100 * sum(fits) / len(self.cases)


class Ending(NamedTuple):
    sentences: int
    words: int
    is_reached: bool  # If not, the whole pool was asked.
    floor: int  # The sentences after which the answers held enough words. No learner could do with fewer.


def until_exact(task: Task, choice: str, seed: int, batch: int, goal: float) -> Ending:
    floor = len(task.pool)
    for now in task.rounds(choice, seed, [*range(batch, len(task.pool), batch), len(task.pool)]):
        if task.ceiling(now.asked) >= goal:
            floor = min(floor, len(now.asked))
            if task.scores(choice, seed, now).exact >= goal:
                return Ending(len(now.asked), now.words, True, floor)
    return Ending(len(now.asked), now.words, False, floor)


def mean_and_error(values: Sequence[float]) -> str:
    error = statistics.stdev(values) / len(values) ** 0.5 if len(values) > 1 else 0
    return f"{statistics.mean(values):.1f} ± {error:.1f}"


def print_savings(
    tasks: Sequence[Task], choices: Sequence[str], seeds: range, batch: int, goal: float
) -> None:
    print_head("task", "choice", "reached", "sentences", "fewer", "source words", "fewer", "floor")
    for task in tasks:
        first = None
        for choice in choices:
            endings = [until_exact(task, choice, seed, batch, goal) for seed in seeds]
            *costs, reached, floors = zip(*endings, strict=True)
            first, cells = first or costs, []
            for cost, usual in zip(costs, first, strict=True):
                cells += mean_and_error(cost), f"{1 - sum(cost) / sum(usual):.0%}" * (cost is not usual)
            print_row(
                f"`{task.name}`",
                choice,
                f"{sum(reached)} of {len(seeds)}",
                *cells,
                f"{statistics.mean(floors):.1f}",
            )


def print_curves(tasks: Sequence[Task], choices: Sequence[str], seeds: range, sizes: Sequence[int]) -> None:
    print_head("task", "choice", *(f"chrF (source words) at {size}" for size in sizes[1:]))
    for task in tasks:
        for choice in choices:
            runs = [
                [
                    (task.scores(choice, seed, now).chrf, now.words)
                    for now in task.rounds(choice, seed, sizes)
                    if len(now.asked) > sizes[0]
                ]
                for seed in seeds
            ]
            columns = (zip(*column, strict=True) for column in zip(*runs, strict=True))
            cells = (f"{mean_and_error(chrf)} ({statistics.mean(words):,.0f})" for chrf, words in columns)
            print_row(f"`{task.name}`", choice, *cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tasks", type=Path, nargs="+", help="folders with train.tsv and test.tsv")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument(
        "--choices",
        nargs="+",
        choices=[*WITHOUT_CHAINS, CHAINS],
        default=["random", "unseen", CHAINS],
        help="savings are counted against the first",
    )
    parser.add_argument("--batch", type=int, default=4, help="sentences asked between two searches")
    parser.add_argument("--goal", type=float, default=95, help="percent exact")
    parser.add_argument(
        "--sizes",
        type=int,
        nargs="+",
        help="instead, ask up to each size in turn and show chrF after the first",
    )
    arguments = parser.parse_args()
    common = list(map(Task, arguments.tasks)), arguments.choices, range(arguments.seeds)
    if arguments.sizes:
        print_curves(*common, sorted(set(arguments.sizes)))
    else:
        print_savings(*common, arguments.batch, arguments.goal)


if __name__ == "__main__":
    main()
