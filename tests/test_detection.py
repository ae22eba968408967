"""Features are detected, needless questions are pruned, and the rest are asked in order."""

import pytest
from features import found, without_universals
from features import tested as after_the_tests
from speakers import Speaker
from speaking import answer, answers, english
from typology import LANGUAGES

from metla_jax.elicit.answers import Question
from metla_jax.elicit.features.detection import Verdict
from metla_jax.elicit.interview import Interview
from metla_jax.elicit.links.suggestions import Linker


def finding(name, text):
    result = Interview(english(), answers(text)).findings[name]
    return result.verdict.value, result.way


PAIRS = "the man = {}\nthe men = {}\nthe woman = {}\nthe women = {}"


@pytest.mark.parametrize(
    ("targets", "expected"),
    [
        (["mtu/2", "watu/2", "mke/2", "wake/2"], ("yes", "form")),
        (["ang/1 tao/2", "ang/1 mga tao/2", "ang/1 babae/2", "ang/1 mga babae/2"], ("yes", "word")),
        (["ang/1 tao/2", "ang/1 mga/2 tao/2", "ang/1 babae/2", "ang/1 mga/2 babae/2"], ("yes", "word")),
        (["otoko/2", "otoko/2", "onna/2", "onna/2"], ("no", "same")),
        (["otoko/2", "dansei/2", "onna/2", "onna/2"], ("open", "")),
        (["mtu/2", "watu/2", "", ""], ("open", "")),
    ],
)
def test_a_plural(targets, expected):
    assert finding("plural", PAIRS.format(*targets)) == expected


def test_one_synonym_costs_one_more_pair():
    text = PAIRS.format("otoko/2", "dansei/2", "onna/2", "onna/2") + "\nthe boy = ko/2\nthe boys = ko/2"
    assert finding("plural", text) == ("no", "same")


def test_a_change_of_order():
    text = """The man danced. = ren/2 tiao/3
              A man danced. = tiao/3 ren/2
              The woman slept. = nu/2 shui/3
              A woman slept. = shui/3 nu/2"""
    assert finding("definiteness", text) == ("yes", "order")


def test_no_plural_means_that_the_dual_is_never_asked():
    interview = Interview(english(), answers(PAIRS.format("otoko/2", "otoko/2", "onna/2", "onna/2")))
    assert [interview.findings[name].verdict for name in ("dual", "paucal")] == [Verdict.IMPLIED] * 2
    assert Question("the ten men") in interview.pruned
    interview.record(answer("the men", "otokotachi/2"))
    interview.record(answer("the women", "onnatachi/2"))
    assert interview.findings["dual"].verdict is Verdict.OPEN
    assert Question("the ten men") in interview.waiting()


@pytest.mark.parametrize("language", LANGUAGES, ids=lambda language: language.name)
def test_a_simulated_speaker_with_synonyms(language):
    speaker = Speaker(language, english(), seed=1, synonyms=0.05)
    interview = after_the_tests(speaker, english())
    wrong = [name for name, result in interview.findings.items() if found(result) != language.truth[name]]
    assert len(wrong) <= 0.05 * len(language.truth), wrong


def test_universals_save_questions():
    speaker = Speaker(LANGUAGES[0], english())
    pruned, unpruned = (
        len(after_the_tests(speaker, questionnaire).answers)
        for questionnaire in (english(), without_universals(english()))
    )
    assert pruned + 25 < unpruned


def test_skipping_everything_ends_and_asks_nothing_twice():
    interview, asked = Interview(english(), listed=[Question("Mine.")]), []
    while question := interview.next()[1]:
        asked.append(question)
        interview.record(answer("", "")._replace(question=question))
    assert asked[:2] == [("Mine.", ""), ("man", "")]
    assert len(asked) == len(set(asked)) == len(english().sentences) + 1
    assert {result.verdict for result in interview.findings.values()} == {Verdict.UNCLEAR}


def test_links_are_suggested_once_there_is_evidence():
    linker, question, words = Linker(english()), Question("the big dogs"), ("ha", "klavim", "ha", "gdolim")
    assert linker.suggest(question, words) == ()
    for given in answers("dog = klav\nbig = gdol\nthe boy = ha/1 yeled/2"):
        linker.count(given)
    assert linker.suggest(question, words) == ((0, 0), (0, 2), (1, 3), (2, 1))
    linker.count(answer("dog", "klav"), -1)
    assert linker.suggest(Question("the dog danced"), ("ha", "klav", "rakad")) == ((0, 0),)


def test_equal_translations_are_the_same_whatever_their_links():
    text = "He danced. = o/1 oynadı/2\nShe danced. = o oynadı/2\n"
    text += "He slept. = o/1 uyudu/2\nShe slept. = o uyudu/2"
    assert finding("pronoun-gender", text) == ("no", "same")
    assert english().question_for("he danced") == Question("He danced.")
