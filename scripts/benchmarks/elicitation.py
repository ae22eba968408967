"""Counts the answers that a simulated speaker gives until 95% of held-out sentences are exact."""

import argparse
import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from statistics import mean
from typing import NamedTuple

from harness import print_head, print_row
from rapidfuzz.distance import Indel
from speakers import Bilingual, Speaker
from typology import LANGUAGES

from metla_jax import Translator
from metla_jax.elicit.interview import TESTS, WORDS, Interview
from metla_jax.elicit.lesson import general_rules, is_same, most_in_doubt
from metla_jax.elicit.questions.questionnaire import Questionnaire, Sentence, read_questionnaire
from metla_jax.elicit.transfer.learning import learn_transfer

ORDERS = "random", "active", "interview"
HELD_OUT, BATCH, GOAL, EARLY = 150, 20, 95, 40
REAL_SIZES = 40, 100, 200, 300


class Point(NamedTuple):
    """A point on a learning curve gives the cost so far, and percentages of the held-out sentences."""

    answers: int
    words: int  # Source words asked.
    exact: float
    over: float  # With letters that should not be there: some rule applied too widely.
    under: float  # With letters missing: some rule did not apply.


def split(questionnaire: Questionnaire, seed: int) -> tuple[Questionnaire, list[Sentence]]:
    """Holds sentences out of the pool, but no basic word or test sentence: the interview asks for those."""
    tested = {id for test in questionnaire.diagnostics.tests for trial in test.trials for id in trial}
    others = [
        sentence
        for sentence in questionnaire.sentences.values()
        if sentence.stage != WORDS and sentence.id not in tested
    ]
    held_out = random.Random(seed).sample(others, HELD_OUT)
    pool = {id: sentence for id, sentence in questionnaire.sentences.items() if sentence not in held_out}
    return replace(questionnaire, sentences=pool), held_out


def scored(interview: Interview, rules: str, cases: Sequence[tuple[str, str]]) -> Point:
    translator = Translator(rules)
    wrong = [
        (said, right) for source, right in cases if not is_same(said := translator.translate(source), right)
    ]
    edits = [{edit.tag for edit in Indel.editops(said.lower(), right.lower())} for said, right in wrong]
    counts = len(cases) - len(wrong), *(sum(tag in tags for tags in edits) for tag in ("delete", "insert"))
    words = sum(len(question.words) for question in interview.answers)
    return Point(len(interview.answers), words, *(100 * count / len(cases) for count in counts))


def curve(speaker: Speaker | Bilingual, order: str) -> Iterator[Point]:
    """Yields a point after each batch. `active` has no plan; `interview` is the order of `metla elicit`."""
    pool, held_out = split(speaker.questionnaire, speaker.seed)
    usual = replace(speaker, synonyms=0)
    cases = [(sentence.cued, usual.answer(sentence.question).translations[0].text) for sentence in held_out]
    interview, shuffled = (
        Interview(pool),
        random.Random(speaker.seed).sample(list(pool.asked_as), len(pool.asked_as)),
    )
    while order == "interview" and (turn := interview.next())[0] in (WORDS, TESTS):
        interview.record(speaker.answer(turn[1]))
    while True:
        answers = list(interview.answers.values())
        transfer = learn_transfer(pool, answers)
        if answers:
            yield scored(interview, general_rules(pool, transfer, answers), cases)
        waiting = (
            interview.waiting()
            if order == "interview"
            else [q for q in shuffled if q not in interview.answers]
        )
        if not waiting:
            return
        for question in (
            waiting[:BATCH] if order == "random" else most_in_doubt(interview, transfer, waiting, BATCH)
        ):
            interview.record(speaker.answer(question))


def measures(speaker: Speaker | Bilingual, order: str) -> tuple[Point, Point]:
    """Returns the point at `EARLY` answers, and the one at the goal or else at the end of the pool."""
    early = None
    for point in curve(speaker, order):
        early = point if point.answers <= EARLY or not early else early
        if point.exact >= GOAL:
            break
    return early, point


def show(name: str, runs: Mapping[str, Sequence[tuple[Point, Point]]]) -> None:
    usual = mean(end.answers for _, end in runs.get("random", ())) if "random" in runs else None
    for order, points in runs.items():
        early, ends = zip(*points, strict=True)
        answers, words, _, over, under = map(mean, zip(*ends, strict=True))
        saved = f"{1 - answers / usual:.0%}" if usual and order != "random" else ""
        reached = f"{sum(end.exact >= GOAL for end in ends)} of {len(ends)}"
        first = (
            ""
            if order == "interview"
            else f"{mean(p.over for p in early):.1f} / {mean(p.under for p in early):.1f}"
        )
        print_row(
            name, order, f"{answers:.0f}", saved, f"{words:.0f}", reached, first, f"{over:.1f} / {under:.1f}"
        )


def show_real(
    questionnaire: Questionnaire, other: Questionnaire, seeds: range, orders: Sequence[str]
) -> None:
    """Prints the learning curve, since irregular verbs keep a real language from the goal."""
    print_head("order", *(f"{size} answers" for size in REAL_SIZES))
    for order in (name for name in orders if name != "interview"):
        curves = (curve(Bilingual(questionnaire, other, seed), order) for seed in seeds)
        exact = [
            [p.exact for p in islice(points, REAL_SIZES[-1] // BATCH) if p.answers in REAL_SIZES]
            for points in curves
        ]
        print_row(order, *(f"{mean(column):.1f}" for column in zip(*exact, strict=True)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="of the invented languages; all by default")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--orders", nargs="+", choices=ORDERS, default=ORDERS)
    parser.add_argument("--synonyms", type=float, default=0, help="the share of answers that have one")
    parser.add_argument("--language", default="english", help="of the questions")
    parser.add_argument("--into", help="answer with the questionnaire's own sentences in this language")
    options = parser.parse_args()
    questionnaire = read_questionnaire(options.language)
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    if options.into:
        return show_real(questionnaire, read_questionnaire(options.into), seeds, options.orders)
    errors = f"over / under % at {EARLY}", "at the end"
    print_head("language", "order", "answers", "saved", "source words", "runs that reach it", *errors)
    everything: dict[str, list[tuple[Point, Point]]] = {order: [] for order in options.orders}
    for language in (known for known in LANGUAGES if known.name in (options.names or [known.name])):
        speakers = [Speaker(language, questionnaire, seed, options.synonyms) for seed in seeds]
        show(
            language.name,
            runs := {order: [measures(speaker, order) for speaker in speakers] for order in options.orders},
        )
        for order, points in runs.items():
            everything[order] += points
    show("**all**", everything)


if __name__ == "__main__":
    main()
