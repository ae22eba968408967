"""The JSON that the page and the server exchange."""

import unicodedata
from typing import Any

from metla_jax.elicit.answers import Answer, Question, Translation, words_of
from metla_jax.elicit.features.detection import Finding, Verdict
from metla_jax.elicit.interview import Interview
from metla_jax.elicit.storage.project import Saved
from metla_jax.text.normalising import tidy

Json = dict[str, Any]

MOST_LETTERS, MOST_WORDS, MOST_TRANSLATIONS = 2000, 200, 10


class RequestError(Exception):
    """Its one argument is a key of the page's texts."""


def field(message: object, name: str, kind: type, default: Any = None) -> Any:
    if not isinstance(message, dict) or type(value := message.get(name, default)) is not kind:
        raise RequestError("malformed")
    return value


def read_text(message: object, name: str = "text") -> str:
    text = field(message, name, str, "")
    if len(text) > MOST_LETTERS or len(words_of(text := tidy(text))) > MOST_WORDS:
        raise RequestError("too_long")
    if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in text):
        raise RequestError("control_character")
    return text


def read_question(message: object) -> Question:
    own = field(message, "question", dict)
    if not (question := Question(read_text(own), read_text(own, "context"))).words:
        raise RequestError("no_words")
    return question


def read_answer(message: object) -> Answer:
    question, given = read_question(message), field(message, "translations", list)
    if len(given) > MOST_TRANSLATIONS:
        raise RequestError("too_many")
    translations: dict[str, Translation] = {}
    for own in given:
        if not (words := words_of(text := read_text(own))):
            raise RequestError("no_words")
        links, sizes = field(own, "links", list, []), (len(question.words), len(words))
        for link in links:
            is_pair = isinstance(link, list) and [*map(type, link)] == [int, int]
            if not (is_pair and all(0 <= at < size for at, size in zip(link, sizes, strict=True))):
                raise RequestError("malformed")
        translations.setdefault(text, Translation(text, tuple(sorted(set(map(tuple, links))))))
    rejected = read_text(message, "rejected")
    return Answer(question, tuple(translations.values()), (rejected,) if words_of(rejected) else ())


def shown_answer(saved: Saved) -> Json:
    question, translations, _ = saved.answer
    return {
        "question": {**question._asdict(), "words": question.words},
        "revision": saved.revision,
        "translations": [{**own._asdict(), "words": own.words} for own in translations],
    }


def shown_findings(interview: Interview) -> list[Json]:
    settled = (own for own in interview.findings.values() if own.verdict is Verdict.YES or own.is_absent)
    return [_shown_finding(own, interview) for own in sorted(settled, key=lambda own: own.is_absent)]


def _shown_finding(finding: Finding, interview: Interview) -> Json:
    test, verdict, way, example, _ = finding
    answers = [interview.answers[interview.questionnaire.sentences[id].question] for id in example]
    if test.letters:
        text = f"{test.texts['says']}: {' → '.join(test.texts[letter] for letter in way)}"
    else:
        text = test.texts["no" if finding.is_absent else "yes"]
    return {
        "name": test.name,
        "verdict": verdict.value,
        "way": "" if test.scope == "word" or test.letters else way,
        "text": text,
        "examples": [{**own.question._asdict(), "translation": own.translations[0].text} for own in answers],
    }
