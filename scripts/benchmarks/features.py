"""Measures feature detection with simulated speakers, and the questions that the universals save."""

import argparse
from collections import Counter
from dataclasses import replace
from statistics import mean

from harness import print_head, print_row
from speakers import Speaker
from typology import LANGUAGES

from metla_jax.elicit.features.detection import Finding, Verdict
from metla_jax.elicit.interview import TESTS, WORDS, Interview
from metla_jax.elicit.questions.questionnaire import Questionnaire, read_questionnaire


def tested(speaker: Speaker, questionnaire: Questionnaire, has_links: bool = True) -> Interview:
    """Returns the interview once the speaker has answered the basic words and all the tests."""
    interview = Interview(questionnaire)
    while (turn := interview.next())[0] in (WORDS, TESTS):
        answer = speaker.answer(turn[1])
        bare = tuple(translation._replace(links=()) for translation in answer.translations)
        interview.record(answer if has_links else answer._replace(translations=bare))
    return interview


def found(finding: Finding) -> bool | str | None:
    if finding.verdict is Verdict.YES:
        return finding.way if finding.test.letters else True
    return False if finding.is_absent else None


def without_universals(questionnaire: Questionnaire) -> Questionnaire:
    tests = tuple(test._replace(requires="", skips={}) for test in questionnaire.diagnostics.tests)
    return replace(questionnaire, diagnostics=questionnaire.diagnostics._replace(tests=tests))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--language", default="english", help="of the questions")
    parser.add_argument("--no-links", action="store_true", help="the speakers link nothing")
    options = parser.parse_args()
    questionnaire = read_questionnaire(options.language)
    unpruned, rows, misses = without_universals(questionnaire), [], Counter()
    print_head(
        "language", "right %", "with 5% synonyms", "asked in tests", "without universals", "pruned in all"
    )
    for language in LANGUAGES:
        runs = []
        for seed in range(options.first_seed, options.first_seed + options.seeds):
            speakers = [Speaker(language, questionnaire, seed, share) for share in (0, 0.05)]
            plain, varied = (tested(speaker, questionnaire, not options.no_links) for speaker in speakers)
            wrong = [
                [
                    name
                    for name, finding in interview.findings.items()
                    if found(finding) != language.truth[name]
                ]
                for interview in (plain, varied)
            ]
            misses.update((language.name, name) for names in wrong for name in names)
            words = sum(sentence.stage == WORDS for sentence in questionnaire.sentences.values())
            asked = (
                len(interview.answers) - words
                for interview in (plain, tested(speakers[0], unpruned, not options.no_links))
            )
            runs.append(
                [
                    *(100 - 100 * len(names) / len(plain.findings) for names in wrong),
                    *asked,
                    len(plain.pruned),
                ]
            )
        rows.append(list(map(mean, zip(*runs, strict=True))))
        print_row(language.name, *(f"{figure:.1f}" for figure in rows[-1]))
    print_row("**mean**", *(f"{mean(column):.1f}" for column in zip(*rows, strict=True)))
    print(
        "Wrong:",
        ", ".join(f"{name} in {language} ({count})" for (language, name), count in misses.most_common()),
    )


if __name__ == "__main__":
    main()
