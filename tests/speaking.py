"""These helpers make answers from a brief notation."""

import functools

from metla_jax.elicit.answers import Answer, Question, Translation
from metla_jax.elicit.questions.questionnaire import read_questionnaire

english = functools.cache(lambda: read_questionnaire("english"))


def answer(source, target, rejected=()):
    """Makes an answer. `target` has each word's links after a slash, from 1: 'ha/1 yeled/3 gadol/2'."""
    parts = [word.partition("/")[::2] for word in target.split()]
    links = tuple((int(at) - 1, to) for to, (_, places) in enumerate(parts) for at in places)
    said = (Translation(" ".join(word for word, _ in parts), links),) if parts else ()
    return Answer(english().question_for(source) or Question(source), said, tuple(rejected))


def answers(text):
    return [answer(*map(str.strip, line.split("="))) for line in text.strip().splitlines()]
