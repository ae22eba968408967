"""`--start-from` first adds to a grammar line by line, and searches further only if that falls short."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from metla_jax.corpus.pairs import Corpus
from metla_jax.lexical.bitext import Bitext, Words
from metla_jax.models.guidance import VERBS, Guidance, UnfitError
from metla_jax.models.learner import Learned, learner_of
from metla_jax.models.prepared import Prepared
from metla_jax.models.settings import Settings
from metla_jax.models.trial_phrases import TrialPhrases
from metla_jax.registry import MODELS
from metla_jax.rules.document import Document
from metla_jax.rules.editor import Editor
from metla_jax.rules.interpreter import Interpreter
from metla_jax.rules.sections.new_words import NewWord
from metla_jax.rules.user_lines import LostLineError
from metla_jax.search.landscape import ENERGY_UNIT
from metla_jax.training.knowledge.given import Knowledge
from metla_jax.training.knowledge.mending import Mender
from metla_jax.training.result import Result
from metla_jax.training.run.runner import Runner

_KEPT_SHARE = 0.98  # Of the pairs that were right.
_MOST_NEW_WORDS = 0.5  # For each old one. Beyond that, there is more to learn than words.
_NOISY = 0.1  # A grammar that got more of its training pairs wrong is not expected to get new ones right.


def with_kept_pairs(corpus: Corpus, old: Document) -> Corpus:
    """Adds the pairs that the old rules keep, unless the corpus has their sources. They have no line."""
    kept = MODELS[old.model_name].learner and learner_of(old.model_name).kept_pairs(old.grammar)
    sources = {source for source, _ in corpus}
    added = tuple(pair for pair in kept or () if pair.source not in sources)
    return replace(corpus, pairs=corpus.pairs + added, lines=corpus.lines + (0,) * len(added))


def learn_more(settings: Settings, prepared: Prepared, knowledge: Knowledge, runner: Runner) -> Result:
    """Adds the pairs to the grammar in `knowledge.start`."""
    old, learner = knowledge.start, learner_of(settings.model)
    assert old
    if not old.model.editor:
        runner.explain(
            "The rules are learned anew, from their examples and these pairs. Your edits are kept."
        )
        guidance = replace(prepared.guidance, start=old.grammar)
        return Result.of(
            runner.learn(settings, replace(prepared, guidance=guidance), 1.0), prepared, knowledge
        )
    editor, bitext = old.model.editor, learner.in_tokens_of(old.grammar, prepared)
    trial_phrases = learner.trial_phrases(bitext, settings.seed)
    guidance = _guidance(knowledge, editor, bitext, prepared.guidance.translations)
    mender = Mender(_with_hints(old, guidance.translations, editor), editor, bitext, trial_phrases)
    was_right = {number for number, error in enumerate(mender.errors) if not error}
    fixed = {*guidance.translations, *(word for word, *_ in guidance.fixed_lines("entry"))}
    if mender.is_partial:
        runner.explain(
            "The pairs lack many of the rules' words, so old lines are changed only on strong evidence. "
            "Give the old pairs too if you have them, or ask for a search with --steps."
        )
    if knowledge.hints.shapes_the_rules:
        runner.explain(
            "The rules keep their word order and their words' classes, whatever the hints say. "
            "A new word in a hinted class follows a known word of that class."
        )
    _add_words(mender, trial_phrases, knowledge, guidance)
    mender.mend(fixed)

    def result_of(learned: Learned) -> Result:
        grammar, apart = _sparing_fixed_lines(mender, guidance, editor)
        learned = learned._replace(grammars=[grammar])
        return Result.of(learned, prepared, replace(knowledge, added=apart))

    unsearched = replace(settings, chains=None, steps=None)
    result = result_of(Learned(unsearched, [], round(ENERGY_UNIT * sum(mender.errors)), 0))
    runner.explain(
        f"New words: {len(mender.new_words):,}. Pairs that come out right: {len(was_right):,} before, "
        f"and {result.table[0]['exact']:,} after adding to the rules line by line."
    )
    if not (reason := _reason_to_search(mender, bitext, knowledge, runner)):
        return result
    runner.explain(f"{reason}, so the search goes on from these rules.")
    try:
        learned = runner.learn(
            settings, replace(prepared, guidance=replace(guidance, start=mender.grammar)), 1.0
        )
        mender.use(learned.grammars[0])
        mender.mend(fixed, first=was_right)
        searched = result_of(learned)
    except UnfitError as error:
        runner.explain(f"It cannot after all: {error}.")
        return result
    except LostLineError as error:
        runner.explain(f"Its rules are not used: {error}")
        return result
    kept = sum(not mender.errors[number] for number in was_right)
    if kept >= _KEPT_SHARE * len(was_right) and searched.table[0]["error"] < result.table[0]["error"]:
        return searched
    runner.explain("It found nothing better that keeps what was right, so its rules are not used.")
    return result._replace(learned=learned._replace(grammars=result.learned.grammars))


def _guidance(
    knowledge: Knowledge, editor: Editor[Any], bitext: Bitext, copied: Mapping[str, Words]
) -> Guidance:
    """Returns what must stay as it is. The grammar has settled how the hinted words behave."""
    old, hints = knowledge.start, knowledge.hints
    assert old
    lines = [line for section in old.sections for line in section.lines]
    fixed = {line.meaning for line in lines if line.is_fixed and line.meaning}
    fixed |= {("members", frozenset(line.members)) for line in lines if line.is_fixed and line.members}
    if hints.order:
        verbs = old.grammar.vocabulary.intersection(hints.classes[VERBS])
        fixed |= {line.meaning for line in lines if editor.places_any(old.grammar, line.meaning, verbs)}
    known = old.grammar.vocabulary.union(old.new_words)
    translations = {
        word: said for word, said in copied.items() if word not in known and word in bitext.source.ids
    }
    translations |= {word: entry.phrase for kind, word, entry in (m for m in fixed if m[0] == "new word")}
    translations |= {
        w: p for w, p in hints.translations.items() if w in bitext.source.ids or w in old.grammar.translated
    }
    return Guidance(
        translations, fixed=frozenset(fixed), settled=hints.markers.union(*hints.classes.values())
    )


def _with_hints(old: Document, translations: Mapping[str, Words], editor: Editor[Any]) -> Interpreter:
    grammar = old.grammar
    for _, line in (*old.fixed("entry"), *old.fixed("new word")):
        word, said = line.meaning[1], line.meaning[-1]
        if word in translations and translations[word] != getattr(said, "phrase", said):
            raise line.error(
                f"this fixed line and the hints translate '{word}' differently", "Change one of the two."
            )
    for word, phrase in translations.items():
        if word in old.grammar.translated:
            grammar = editor.with_fixed_word(grammar, word, phrase)
    return grammar


def _add_words(mender: Mender, trial_phrases: TrialPhrases, knowledge: Knowledge, guidance: Guidance) -> None:
    old = knowledge.start
    assert old
    entries = knowledge.new_words(old.grammar)
    likes = {word: word for word in mender.new_words if word in old.grammar.vocabulary}
    likes |= knowledge.likes(old.grammar)
    likes |= {word: entry.like for word, entry in entries.items() if entry.like}
    closed = {section.title[-1] for section in old.sections if section.title and section.heading.is_fixed}
    mender.grammar = trial_phrases.with_new_words(mender.grammar, mender.new_words, closed)
    typical = old.guesses.typical_words or [""]
    mender.add_words(
        typical, likes, {word: entry.phrase for word, entry in entries.items()} | dict(guidance.translations)
    )


def _sparing_fixed_lines(
    mender: Mender, guidance: Guidance, editor: Editor[Any]
) -> tuple[Interpreter, dict[str, NewWord]]:
    """Returns the grammar without what goes under [new words], and those entries.

    They are that section's fixed lines, and the new words that belong in a fixed rule's markers.
    """
    grammar = mender.grammar
    added = editor.added_to_fixed_lines(grammar, guidance.fixed)
    apart = {word: NewWord(phrase, mender.likes[word]) for word, phrase in added.items()}
    apart |= dict(guidance.fixed_lines("new word"))
    return editor.without_words(grammar, set(apart)), apart


def _reason_to_search(mender: Mender, bitext: Bitext, knowledge: Knowledge, runner: Runner) -> str:
    assert knowledge.start
    asked, wrong, before = runner.asked, sum(map(bool, mender.errors)), knowledge.wrong_before
    if before is None:
        before = learner_of(knowledge.start.model_name).usual_wrong_share
    if asked.steps or asked.chains:
        return "Steps or chains are set"
    if not wrong or not runner.has_time_for(knowledge.start.model_name):
        return ""
    if len(mender.new_words) > _MOST_NEW_WORDS * len(knowledge.start.grammar.vocabulary):
        return "Many of the words are new"
    if mender.is_partial:  # Nothing would show what a search had broken.
        return ""
    expected = before * len(bitext)
    return "Some pairs are still wrong" * (before <= _NOISY and wrong > expected + math.sqrt(expected) / 2)
