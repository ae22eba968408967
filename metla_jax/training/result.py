"""From what a model has learned to the files of a run."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any, NamedTuple

import jax
from rapidfuzz.distance import Indel

import metla_jax
from metla_jax.corpus.pairs import Corpus, Pair
from metla_jax.corpus.pieces import graphemes, is_unspaced
from metla_jax.corpus.tokens import fold, split_sentence
from metla_jax.models.correlation import correlation_dictionary
from metla_jax.rules.metla1.grammar import word_for_word
from metla_jax.rules.metla1.text import format_grammar
from metla_jax.rules.translator import RULES_FILE, Translator, format_rules
from metla_jax.search.devices import available_devices
from metla_jax.search.landscape import ENERGY_UNIT
from metla_jax.training import folder
from metla_jax.training.prepare import Prepared
from metla_jax.training.runner import Learned, Runner


class TrainedTranslator(Translator):
    """A translator, and in `summary` what its run's `summary.json` holds."""

    summary: dict[str, Any]


class Result(NamedTuple):
    learned: Learned
    translator: TrainedTranslator
    files: dict[str, str]  # The rules files, by name.
    table: list[dict[str, Any]]  # Their sizes and errors, measured on the rules as read back.

    @classmethod
    def of(cls, learned: Learned, prepared: Prepared) -> "Result":
        files: dict[str, str] = {}
        table: list[dict[str, Any]] = []
        translators = []
        references = [_units(target) for _, target in prepared.pairs]
        for size, sections in learned.candidates:
            if not table or size < table[-1]["size"]:
                name = f"{folder.SMALLER_FOLDER}/{size}.rules" if table else RULES_FILE
                files[name] = format_rules(learned.settings.model, sections, prepared.writing)
                translators.append(TrainedTranslator(files[name], name))
                errors = _errors(translators[-1], prepared.pairs, references)
                table.append({"file": name, "size": size, "error": sum(errors), "exact": errors.count(0)})
        return cls(learned, translators[0], files, table)

    def summary(self, corpus: Corpus, prepared: Prepared, runner: Runner) -> dict[str, Any]:
        learned = self.learned
        return {
            "format": folder.SUMMARY_VERSION,
            "model": learned.settings.model,
            "error": self.table[0]["error"],
            "exact": self.table[0]["exact"],
            "pairs": len(prepared.pairs),
            "energy": learned.energy / ENERGY_UNIT,
            "steps": learned.steps,
            "seconds": round(runner.pulse()[0], 1),
            "choices": runner.choices,
            "grammars": self.table,
            # These two do not alter the result.
            "settings": asdict(replace(learned.settings, devices=None, checkpoint_interval=None)),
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


def baseline_rules(prepared: Prepared) -> str:
    grammar = word_for_word(correlation_dictionary(prepared.bitext))
    return format_rules("metla1", format_grammar(grammar), prepared.writing)


def _errors(translator: Translator, pairs: Sequence[Pair], references: Sequence[list[str]]) -> list[int]:
    outputs = (_units(translator.translate(source)) for source, _ in pairs)
    return list(map(Indel.distance, outputs, references))


def _units(text: str) -> list[str]:
    """What is inserted or deleted: words, or in a script without spaces, letters."""
    words = (fold(word).replace("ı", "i") for word in split_sentence(text).words)
    return [unit for word in words for unit in (graphemes(word) if is_unspaced(word) else [word])]
