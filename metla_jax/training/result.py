"""What a model has learned becomes the files of a run here."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import jax
from rapidfuzz.distance import Indel

import metla_jax
from metla_jax.corpus.pairs import Corpus, references
from metla_jax.models.learner import Learned
from metla_jax.models.prepared import Prepared
from metla_jax.rules.document import format_rules
from metla_jax.rules.files import RULES_FILE
from metla_jax.rules.interpreter import Interpreter
from metla_jax.rules.model import rules_model
from metla_jax.rules.sections.guesses import Cue, format_guesses
from metla_jax.rules.sections.guessing import learn_guesses
from metla_jax.rules.sections.new_words import format_new_words
from metla_jax.rules.translator import TrainedTranslator, Translator
from metla_jax.rules.user_lines import carried_over
from metla_jax.search.devices import available_devices
from metla_jax.search.landscape import ENERGY_UNIT
from metla_jax.text.items import with_spaces
from metla_jax.text.pieces import units
from metla_jax.text.tokens import fold, split_sentence
from metla_jax.training.estimate import estimate
from metla_jax.training.knowledge.given import Knowledge
from metla_jax.training.run import folder
from metla_jax.training.run.runner import Runner
from metla_jax.training.settings import as_values

_Units = list[tuple[str, bool]]


class Result(NamedTuple):
    """A result has the rules files that were made from a model's grammars, with their errors."""

    learned: Learned
    translator: TrainedTranslator
    files: dict[str, str]  # The rules files, by name.
    table: list[dict[str, Any]]  # Their sizes and errors, measured on the rules as read back.
    errors: list[int]  # Of the first, on each pair.

    @classmethod
    def of(cls, learned: Learned, prepared: Prepared, knowledge: Knowledge) -> "Result":
        files: dict[str, str] = {}
        table: list[dict[str, Any]] = []
        translators, errors = [], []
        wanted = {
            source: [_units(target, prepared.target_letters) for target in targets]
            for source, targets in references(prepared.pairs).items()
        }
        guesses = _guesses(learned.grammars[0], prepared, knowledge)
        model = rules_model(learned.settings.model)
        for grammar in learned.grammars:
            size = model.size(grammar)
            if not table or size < table[-1]["size"]:
                name = f"{folder.SMALLER_FOLDER}/{size}.rules" if table else RULES_FILE
                sections = model.format(grammar, prepared.bitext.source.spelt)
                sections += [*format_new_words(knowledge.new_words(grammar)), *guesses]
                rules = format_rules(
                    learned.settings.model, sections, prepared.writing, model.appendix(grammar)
                )
                files[name] = carried_over(knowledge.earlier, rules) if knowledge.earlier else rules
                translators.append(TrainedTranslator(files[name], name))
                errors.append(pair_errors := _errors(translators[-1], prepared, wanted))
                table.append(
                    {"file": name, "size": size, "error": sum(pair_errors), "exact": pair_errors.count(0)}
                )
        return cls(learned, translators[0], files, table, errors[0])

    def summary(self, corpus: Corpus, prepared: Prepared, runner: Runner) -> dict[str, Any]:
        """Returns the data of `summary.json`."""
        learned = self.learned
        # These two do not alter the result.
        settings = as_values(replace(learned.settings, devices=None, checkpoint_interval=None))
        return {
            "format": folder.SUMMARY_VERSION,
            "model": learned.settings.model,
            "error": self.table[0]["error"],
            "exact": self.table[0]["exact"],
            "pairs": len(prepared.pairs),
            "held_out": estimate(learned.held_out, prepared),
            "energy": learned.energy / ENERGY_UNIT,
            "steps": learned.steps,
            "seconds": round(runner.pulse()[0], 1),
            "choices": runner.choices,
            "grammars": self.table,
            "settings": settings | {"schedule": settings["schedule"] and list(settings["schedule"])},
            "corpus": {
                "name": corpus.name,
                "sha256": runner.store.identity.corpus_hash,
                "notes": [*corpus.notes, *prepared.skipped],
            },
            "machine": {
                "devices": runner.devices_used,
                "processes": runner.team.processes,
                "kind": available_devices()[0].device_kind,
            },
            "versions": {"metla-jax": metla_jax.__version__, "jax": jax.__version__},
        }


def _guesses(grammar: Interpreter, prepared: Prepared, knowledge: Knowledge) -> list[str]:
    """Writes `[guesses]`. Hinted words come first, and earlier guesses stay, as they may have been edited."""
    folded = partial(fold, dotless_i=prepared.writing.source_dotless_i)
    sections = knowledge.start.sections if knowledge.start else ()
    lines = {
        line.meaning[1]: line.meaning[2]
        for s in sections
        for line in s.lines
        if line.meaning[:1] == ("guess",)
    }
    sentences = (grammar.tokens(source, folded) for source in prepared.sources)
    lines = lines or learn_guesses(grammar, list(sentences))
    likes = knowledge.likes(grammar)
    unknown = likes.keys() - knowledge.new_words(grammar).keys() - grammar.vocabulary
    hinted = {Cue(ending=word): like for word, like in likes.items() if word in unknown}
    return format_guesses({**hinted, **{cue: like for cue, like in lines.items() if cue not in hinted}})


def _errors(translator: Translator, prepared: Prepared, wanted: Mapping[str, Sequence[_Units]]) -> list[int]:
    """Measures what `translate` prints for each pair against the nearest of its sentence's references."""
    errors = {}
    for source, targets in wanted.items():
        printed = _units(with_spaces(translator.translate(source)), prepared.target_letters)
        errors[source] = min(_distance(printed, target) for target in targets)
    return [errors[source] for source, _ in prepared.pairs]


def _units(text: str, letters: str) -> _Units:
    """Returns the words, or letters in a script without spaces, each with whether a space comes before it."""
    found, at = list[tuple[str, bool]](), 0
    for word in split_sentence(text, letters).words:
        start = text.index(word, at)
        is_spaced = bool(found) and start > at
        found += ((unit, is_spaced and not n) for n, unit in enumerate(units(fold(word).replace("ı", "i"))))
        at = start + len(word)
    return found


def _distance(said: _Units, wanted: _Units) -> int:
    """Counts the units to insert or delete. Where only the spaces differ, that is one error."""
    return Indel.distance([unit for unit, _ in said], [unit for unit, _ in wanted]) or int(said != wanted)
