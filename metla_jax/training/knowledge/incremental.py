"""`--start-from`: a grammar is first added to line by line, and searched further only if that falls short."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from metla_jax.lexical.bitext import Bitext, Words
from metla_jax.models.guidance import VERBS, Guidance, UnfitError
from metla_jax.models.metla3.segmenting import segment_as
from metla_jax.models.prepared import Prepared
from metla_jax.models.trial_phrases import LinkedPhrases, MissingWords
from metla_jax.rules.document import Document
from metla_jax.rules.metla1.grammar import MAIN
from metla_jax.rules.sections.new_words import NewWord
from metla_jax.rules.user_lines import LostLineError
from metla_jax.search.landscape import ENERGY_UNIT
from metla_jax.training.knowledge.given import Knowledge
from metla_jax.training.knowledge.mending import Mender, Offers
from metla_jax.training.result import Result
from metla_jax.training.run.runner import Learned, Runner
from metla_jax.training.settings import Settings

_KEPT_SHARE = 0.98  # Of the pairs that were right.
_MOST_NEW_WORDS = 0.5  # For each old one. Beyond that, there is more to learn than words.
_NOISY = 0.1  # A grammar that got more of its own pairs wrong is not expected to get new ones right.


def learn_more(
    settings: Settings, prepared: Prepared, knowledge: Knowledge, runner: Runner, model: Any
) -> Result:
    """`model` is its module in this package."""
    old = knowledge.start
    assert old
    bitext = segment_as(old.grammar, prepared).bitext if old.model == "metla3" else prepared.bitext  # type: ignore[arg-type]
    offers: Offers = LinkedPhrases(bitext, settings.seed) if old.model == "metla3" else MissingWords(bitext)
    guidance = _guidance(knowledge, bitext, prepared.guidance.translations)
    mender = Mender(_with_hints(old, guidance.translations, model.edits), model.edits, bitext, offers)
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
    _add_words(mender, offers, knowledge, guidance)
    mender.mend(fixed)

    def result_of(learned: Learned) -> Result:
        grammar, apart = _sparing_fixed_lines(mender, guidance, model.edits)
        learned = learned._replace(candidates=[model.candidate(grammar, prepared)])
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
        learned = model.learn(
            settings, replace(prepared, guidance=replace(guidance, start=mender.grammar)), runner, 1.0
        )
        mender.use(learned.candidates[0].grammar)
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
    return result._replace(learned=learned._replace(candidates=result.learned.candidates))


def _guidance(knowledge: Knowledge, bitext: Bitext, copied: Mapping[str, Words]) -> Guidance:
    """The grammar has settled how the hinted words behave, and they stay so."""
    old, hints = knowledge.start, knowledge.hints
    assert old
    fixed = {
        line.meaning for section in old.sections for line in section.lines if line.is_fixed and line.meaning
    }
    fixed |= {("members", frozenset(line.members)) for _, line in old.fixed("marks") if line.members}
    if hints.order:
        fixed |= {
            line.meaning
            for section in old.sections
            for line in section.lines
            if _orders(line.meaning, old, hints)
        }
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


def _orders(meaning: tuple, old: Document, hints: Guidance) -> bool:
    """Whether a line says where the verbs go."""
    grammar: Any = old.grammar
    verbs = grammar.vocabulary.intersection(hints.classes[VERBS])
    match meaning:
        case ("rule", _, rule):
            return any(verbs & words for words in rule.markers)
        case ("frame", name, _):
            return any(sense.frame == name for verb in verbs for sense in grammar.senses[verb])
        case ("marks", name, *_):
            return name in map(grammar.class_of, verbs)
    return False


def _with_hints(old: Document, translations: Mapping[str, Words], edits: Any) -> Any:
    grammar = old.grammar
    for _, line in (*old.fixed("entry"), *old.fixed("new word")):
        word, said = line.meaning[1], line.meaning[-1]
        if word in translations and translations[word] != getattr(said, "phrase", said):
            raise line.error(
                f"this fixed line and the hints translate '{word}' differently", "Change one of the two."
            )
    for word, phrase in translations.items():
        if word in old.grammar.translated:
            grammar = edits.with_fixed_word(grammar, word, phrase)
    return grammar


def _add_words(mender: Mender, offers: Offers, knowledge: Knowledge, guidance: Guidance) -> None:
    old = knowledge.start
    assert old
    entries = knowledge.new_words(old.grammar)
    likes = {word: word for word in mender.new_words if word in old.grammar.vocabulary}
    likes |= knowledge.likes(old.grammar)
    likes |= {word: entry.like for word, entry in entries.items() if entry.like}
    if isinstance(offers, LinkedPhrases):
        closed = {section.title[-1] for section in old.sections if section.title and section.heading.is_fixed}
        mender.grammar = offers.with_groups(mender.grammar, mender.new_words, closed)
    typical = old.guesses.typical_words or [""]
    mender.add_words(
        typical, likes, {word: entry.phrase for word, entry in entries.items()} | dict(guidance.translations)
    )


def _sparing_fixed_lines(mender: Mender, guidance: Guidance, edits: Any) -> tuple[Any, dict[str, NewWord]]:
    """What goes under [new words]: its fixed lines, and new words that belong in a fixed rule's markers."""
    grammar, words = mender.grammar, set[str]()
    for name, rule in guidance.fixed_lines("rule"):
        words.update(*map(frozenset.difference, grammar.rules[name].markers, rule.markers))
    apart = {word: NewWord(grammar.dictionaries[MAIN][word], mender.likes[word]) for word in words}
    apart |= dict(guidance.fixed_lines("new word"))
    return edits.without_words(grammar, set(apart)), apart


def _reason_to_search(mender: Mender, bitext: Bitext, knowledge: Knowledge, runner: Runner) -> str:
    assert knowledge.start
    asked, wrong, before = runner.store.identity.asked, sum(map(bool, mender.errors)), knowledge.wrong_before
    if before is None:
        before = 1.0 if knowledge.start.model == "metla3" else 0.0
    if asked.steps or asked.chains:
        return "Steps or chains are set"
    if not wrong or not runner.has_time_for(knowledge.start.model):
        return ""
    if len(mender.new_words) > _MOST_NEW_WORDS * len(knowledge.start.grammar.vocabulary):
        return "Many of the words are new"
    if mender.is_partial:  # Nothing would show what a search had broken.
        return ""
    expected = before * len(bitext)
    return "Some pairs are still wrong" * (before <= _NOISY and wrong > expected + math.sqrt(expected) / 2)
