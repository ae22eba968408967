"""The rules file that the answers teach, before any search, is put together here."""

from collections.abc import Iterator, Mapping, Sequence

from metla_jax.corpus.pairs import Pair
from metla_jax.elicit.answers import Answer, Question, target_letters, words_of
from metla_jax.elicit.interview import Interview
from metla_jax.elicit.questions.questionnaire import Questionnaire
from metla_jax.elicit.transfer.doubts import DISPUTED, Doubter, most_telling
from metla_jax.elicit.transfer.learning import Transfer
from metla_jax.elicit.transfer.text import format_transfer
from metla_jax.registry import PATTERNS_ALONE
from metla_jax.rules.document import format_rules
from metla_jax.rules.notation.lines import ARROW
from metla_jax.rules.patterns.text import format_word
from metla_jax.rules.translator import Translator
from metla_jax.text.tokens import fold, is_mark, split_sentence
from metla_jax.text.writing import learn_writing_and_marks


def pairs_of(answers: Sequence[Answer]) -> list[Pair]:
    """Returns a sentence pair for each translation in the answers."""
    return [
        Pair(answer.question.text, translation.text)
        for answer in answers
        for translation in answer.translations
    ]


def general_rules(questionnaire: Questionnaire, transfer: Transfer, answers: Sequence[Answer]) -> str:
    """Returns a rules file with the learned patterns, and no line for any single answer."""
    lines = ["[patterns]", *format_transfer(transfer, questionnaire.grammar)]
    # The questionnaire's grammar reads its sentences with no sign as a letter, and so must the patterns.
    writing = learn_writing_and_marks(pairs_of(answers), "", target_letters(answers))
    return format_rules(PATTERNS_ALONE, lines, writing)


def pattern_rules(questionnaire: Questionnaire, transfer: Transfer, answers: Sequence[Answer]) -> str:
    """Returns the general rules, with a line for each parsed or corrected answer that they miss."""
    rules = general_rules(questionnaire, transfer, answers)
    if not (lines := list(dict(_misses(questionnaire, Translator(rules), answers)).values())):
        return rules
    head, writing = rules.rsplit("\n[writing]\n", 1)
    return "\n".join([f"{head}# Answers that the rules above do not give", *lines, "", "[writing]", writing])


def is_same(one: str, other: str, letters: str = "") -> bool:
    """Tells whether two texts have the same words, whatever their capitals and punctuation."""
    return [fold(word).replace("ı", "i") for word in words_of(one, letters)] == [
        fold(word).replace("ı", "i") for word in words_of(other, letters)
    ]


def _misses(
    questionnaire: Questionnaire, translator: Translator, answers: Sequence[Answer]
) -> Iterator[tuple[str, str]]:
    letters = target_letters(answers)
    for question, translations, rejected in answers:
        if translations and (rejected or questionnaire.tree(question)):
            said = translator.translate(cued := questionnaire.cued(question))
            if not any(is_same(said, translation.text, letters) for translation in translations):
                source = " ".join(format_word(fold(word)) for word in split_sentence(cued).words)
                first, *others = split_sentence(translations[0].text, letters).words or [translations[0].text]
                is_raised = question.text[:1].isupper() or question.text[:1] in "¿¡"
                rest = first.lstrip(letters)[1:]
                first = fold(first) if is_raised and rest == rest.lower() and not is_mark(first) else first
                yield source, f"{source} {ARROW} {' '.join(map(format_word, [first, *others]))}"


def most_in_doubt(
    interview: Interview,
    transfer: Transfer,
    waiting: Sequence[Question],
    count: int,
    disputes: Mapping[Question, float] | None = None,
) -> list[Question]:
    """Ranks the waiting questions that the grammar parses, and returns the `count` most telling.

    `disputes` has the chains' disagreement on each.
    """
    doubter = Doubter(transfer, interview.idle_values)
    trees = {question: tree for question in waiting if (tree := interview.questionnaire.tree(question))}
    questions = list(trees)
    doubts = [
        doubter.doubts(tree) | {question: DISPUTED * (disputes or {}).get(question, 0)}
        for question, tree in trees.items()
    ]
    return [questions[at] for at in most_telling(doubts, count)]
