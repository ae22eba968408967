"""The JSON that the page and the server exchange is read and written here."""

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
    """A request is refused. The one argument is the key of the page's text that says why."""


def field(message: object, name: str, kind: type, default: Any = None) -> Any:
    """Returns a value from a JSON object, and refuses one of another type."""
    if not isinstance(message, dict) or type(value := message.get(name, default)) is not kind:
        raise RequestError("malformed")
    return value


def read_text(message: object, name: str = "text") -> str:
    """Returns a field's tidied text, and refuses one that is too long or has a control character."""
    text = field(message, name, str, "")
    if len(text) > MOST_LETTERS or len(words_of(text := tidy(text))) > MOST_WORDS:
        raise RequestError("too_long")
    if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in text):
        raise RequestError("control_character")
    return text


def read_question(message: object) -> Question:
    """Returns a message's question, and refuses one that has no word."""
    given = field(message, "question", dict)
    if not (question := Question(read_text(given), read_text(given, "context"))).words:
        raise RequestError("no_words")
    return question


def read_answer(message: object) -> Answer:
    """Returns a message's answer, once its translations and links are checked."""
    question, given = read_question(message), field(message, "translations", list)
    if len(given) > MOST_TRANSLATIONS:
        raise RequestError("too_many")
    translations: dict[str, Translation] = {}
    for item in given:
        if not (words := words_of(text := read_text(item))):
            raise RequestError("no_words")
        links, sizes = field(item, "links", list, []), (len(question.words), len(words))
        for link in links:
            is_pair = isinstance(link, list) and [*map(type, link)] == [int, int]
            if not (is_pair and all(0 <= at < size for at, size in zip(link, sizes, strict=True))):
                raise RequestError("malformed")
        translations.setdefault(text, Translation(text, tuple(sorted(set(map(tuple, links))))))
    rejected = read_text(message, "rejected")
    return Answer(question, tuple(translations.values()), (rejected,) if words_of(rejected) else ())


def shown_answer(saved: Saved, letters: str = "") -> Json:
    """Returns a stored answer as the page needs it, with each text's words."""
    question, translations, _ = saved.answer.with_letters(letters)
    return {
        "question": {**question._asdict(), "words": question.words},
        "revision": saved.revision,
        "translations": [
            {"text": said.text, "links": said.links, "words": said.words} for said in translations
        ],
    }


def shown_findings(interview: Interview) -> list[Json]:
    """Describes the settled tests for the page, with the features that the language has first."""
    settled = (
        finding
        for finding in interview.findings.values()
        if finding.verdict is Verdict.YES or finding.is_absent
    )
    return [
        _shown_finding(finding, interview)
        for finding in sorted(settled, key=lambda finding: finding.is_absent)
    ]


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
        "examples": [
            {**answer.question._asdict(), "translation": answer.translations[0].text} for answer in answers
        ],
    }
