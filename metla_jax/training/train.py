"""The library's `train`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, replace
from typing import Any

import jax
from rapidfuzz.distance import Indel

import metla_jax
from metla_jax.corpus.pairs import Corpus, Pair, as_corpus, fingerprint
from metla_jax.corpus.pieces import graphemes, is_unspaced
from metla_jax.corpus.text import PathLike
from metla_jax.corpus.tokens import fold, split_sentence
from metla_jax.models.correlation import correlation_dictionary
from metla_jax.rules.metla1.grammar import word_for_word
from metla_jax.rules.metla1.text import format_grammar
from metla_jax.rules.translator import RULES_FILE, Translator, format_rules
from metla_jax.search.devices import available_devices
from metla_jax.search.driver import Progress
from metla_jax.search.landscape import ENERGY_UNIT
from metla_jax.training import folder, metla1, metla3
from metla_jax.training.choice import models_to_try
from metla_jax.training.prepare import Prepared, prepare
from metla_jax.training.runner import Learned, Runner, check_search, log
from metla_jax.training.settings import make_settings

_MODELS = {"metla1": metla1, "metla3": metla3}


class TrainedTranslator(Translator):
    """A translator, and in `summary` what its run's `summary.json` holds."""

    summary: dict[str, Any]


def train(
    corpus: Corpus | Iterable[tuple[str, str]],
    output: PathLike | None = None,
    *,
    config: PathLike | None = None,
    progress: Callable[[Progress], None] | None = None,
    **settings: Any,
) -> TrainedTranslator:
    """Learns a translator from (source, target) pairs, and writes a run folder if `output` names one.

    `settings` override the TOML file `config`: `chains=4096, seed=1, metla1={"rules": 12}`.
    `progress` is called about a hundred times in each search, with an object that has `step`, `fraction`,
    `best_energy` and `acceptance`.
    Raises `InputError` for a bad setting or corpus, and for a folder that already holds a result.
    """
    asked = make_settings(config, settings)
    runner = Runner(asked.time_limit, progress)
    corpus = as_corpus(corpus)
    prepared = prepare(corpus)
    models, why = models_to_try(prepared.bitext) if asked.model == "auto" else ((asked.model,), "")
    attempts = [_MODELS[model].with_defaults(asked, prepared.bitext) for model in models]
    for attempt in attempts:
        check_search(attempt)
    if output is not None:
        folder.claim(output)
    for message in prepared.skipped:
        log.warning(message)
    if why:
        runner.explain(why)

    for number, attempt in enumerate(attempts):
        log.info(
            f"Learning {attempt.model} from {len(prepared.pairs):,} pairs: "
            f"{attempt.chains:,} chains, {attempt.steps:,} steps."
        )
        learned = _MODELS[attempt.model].learn(attempt, prepared, runner, 1 / (len(attempts) - number))
        files, table = _exported(learned, prepared)
        wrong = len(prepared.pairs) - table[0]["exact"]
        if attempt is attempts[-1]:
            break
        if wrong and runner.is_out_of_time:
            runner.explain(
                f"{attempt.model} gets {wrong:,} pairs wrong, but no time is left for another model."
            )
            break
        if not wrong:
            runner.explain(f"{attempt.model} gets every pair right, so it is kept.")
            break
        runner.explain(
            f"{attempt.model} gets {wrong:,} pairs wrong, so {attempts[number + 1].model} takes over."
        )

    translator = TrainedTranslator(files[RULES_FILE], RULES_FILE)
    translator.summary = {
        "format": folder.SUMMARY_VERSION,
        "model": learned.settings.model,
        "error": table[0]["error"],
        "exact": table[0]["exact"],
        "pairs": len(prepared.pairs),
        "energy": learned.energy / ENERGY_UNIT,
        "steps": learned.steps,
        "seconds": round(runner.seconds, 1),
        "choices": runner.choices,
        "grammars": table,
        "settings": asdict(replace(learned.settings, devices=None)),  # Devices do not alter the result.
        "corpus": {
            "name": corpus.name,
            "sha256": fingerprint(corpus),
            "notes": [*corpus.notes, *prepared.skipped],
        },
        "machine": {
            "devices": runner.plan(learned.settings, 1).devices,
            "kind": available_devices()[0].device_kind,
        },
        "versions": {"metla-jax": metla_jax.__version__, "jax": jax.__version__},
    }
    if output is not None:
        baseline = format_grammar(word_for_word(correlation_dictionary(prepared.bitext)))
        files[folder.BASELINE_FILE] = format_rules("metla1", baseline, prepared.writing)
        folder.write_run(output, files, translator.summary)
    return translator


def _exported(learned: Learned, prepared: Prepared) -> tuple[dict[str, str], list[dict[str, Any]]]:
    """The rules files by name, and their size-against-error table, measured on the rules as read back."""
    files: dict[str, str] = {}
    table: list[dict[str, Any]] = []
    for size, sections in learned.candidates:
        if not table or size < table[-1]["size"]:
            name = f"{folder.SMALLER_FOLDER}/{size}.rules" if table else RULES_FILE
            files[name] = format_rules(learned.settings.model, sections, prepared.writing)
            errors = _errors(Translator(files[name], name), prepared.pairs)
            table.append({"file": name, "size": size, "error": sum(errors), "exact": errors.count(0)})
    return files, table


def _errors(translator: Translator, pairs: Sequence[Pair]) -> list[int]:
    """The words to insert or delete in each pair; in a script without spaces, the letters."""

    def units(text: str) -> list[str]:
        words = (fold(word).replace("ı", "i") for word in split_sentence(text).words)
        return [unit for word in words for unit in (graphemes(word) if is_unspaced(word) else [word])]

    return [Indel.distance(units(translator.translate(source)), units(target)) for source, target in pairs]
