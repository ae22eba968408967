"""The library's `train`."""

import logging
import time
from collections.abc import Callable, Iterable
from dataclasses import asdict, replace
from typing import Any

import jax
from rapidfuzz.distance import Indel

import metla_jax
from metla_jax.corpus.pairs import Corpus, as_corpus, fingerprint
from metla_jax.corpus.text import PathLike
from metla_jax.errors import InputError
from metla_jax.models.bitext import Bitext
from metla_jax.models.correlation import correlation_dictionary
from metla_jax.rules.metla1.grammar import word_for_word
from metla_jax.rules.metla1.text import format_grammar
from metla_jax.rules.translator import RULES_FILE, Interpreter, Translator, format_rules
from metla_jax.search.devices import available_devices, devices_for
from metla_jax.search.driver import Plan, Progress, search
from metla_jax.search.landscape import ENERGY_UNIT
from metla_jax.training import folder, metla1
from metla_jax.training.prepare import prepare
from metla_jax.training.settings import Settings, make_settings

log = logging.getLogger("metla_jax")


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
    `progress` is called about a hundred times, with `step`, `fraction`, `best_energy` and `acceptance`.
    Raises `InputError` for a bad setting or corpus, and for a folder that already holds a result.
    """
    started = time.monotonic()
    chosen = make_settings(config, settings)
    corpus = as_corpus(corpus)
    prepared = prepare(corpus)
    bitext = prepared.bitext
    chosen = metla1.with_defaults(chosen, bitext)
    plan = _plan(chosen, started)
    if output is not None:
        folder.claim(output)
    for message in prepared.skipped:
        log.warning(message)
    log.info(
        f"Learning {chosen.model} from {len(bitext):,} pairs: {plan.chains:,} chains, {plan.steps:,} steps."
    )

    outcome = search(metla1.landscape(chosen, bitext, plan), plan, progress)
    grammar = metla1.best_grammar(chosen, bitext, outcome)
    rules = format_rules(chosen.model, format_grammar(grammar, bitext.source.spelt), prepared.writing)

    translator = TrainedTranslator(rules, RULES_FILE)
    translator.summary = {
        "format": folder.SUMMARY_VERSION,
        "model": chosen.model,
        **_fit(translator._grammar, bitext),
        "energy": int(outcome.energies[0]) / ENERGY_UNIT,
        "steps": outcome.steps,
        "seconds": round(time.monotonic() - started, 1),
        "settings": asdict(replace(chosen, devices=None)),  # The result is the same on any number of devices.
        "corpus": {"name": corpus.name, "sha256": fingerprint(corpus), "skipped": list(prepared.skipped)},
        "machine": {"devices": plan.devices, "kind": available_devices()[0].device_kind},
        "versions": {"metla-jax": metla_jax.__version__, "jax": jax.__version__},
    }
    if output is not None:
        baseline = format_grammar(word_for_word(correlation_dictionary(bitext)))
        files = {RULES_FILE: rules, folder.BASELINE_FILE: format_rules("metla1", baseline, prepared.writing)}
        folder.write_run(output, files, translator.summary)
    return translator


def _plan(settings: Settings, started: float) -> Plan:
    assert settings.chains and settings.steps and settings.start_temperature and settings.end_temperature
    devices = settings.devices or devices_for(settings.chains)
    if devices > len(available_devices()):
        raise InputError(f"devices is {devices}, but there are {len(available_devices())}", "Ask for fewer.")
    if settings.chains % devices:
        cause = f"{settings.chains} chains cannot be shared evenly among {devices} devices"
        raise InputError(cause, f"Use {settings.chains + -settings.chains % devices} chains.")
    return Plan(
        chains=settings.chains,
        steps=settings.steps,
        seed=settings.seed,
        devices=devices,
        start_temperature=settings.start_temperature,
        end_temperature=settings.end_temperature,
        survival=settings.survival or 1.0,
        deadline=None if settings.time_limit is None else started + settings.time_limit,
    )


def _fit(grammar: Interpreter, bitext: Bitext) -> dict[str, int]:
    """How the rules, as read back from their text, do on the training pairs."""
    pairs = zip(bitext.source.spelt, bitext.target.spelt, strict=True)
    errors = [Indel.distance(grammar.translate(source), target) for source, target in pairs]
    return {"error": sum(errors), "exact": errors.count(0), "pairs": len(errors)}
