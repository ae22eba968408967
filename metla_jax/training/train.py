"""A run is carried out here, from the pairs and settings to the files of its result."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

from metla_jax.corpus.checks import check
from metla_jax.corpus.files.decoding import decode
from metla_jax.corpus.files.opening import PathLike
from metla_jax.corpus.pairs import Corpus, as_corpus, fingerprint, with_idle_joiners
from metla_jax.errors import InputError
from metla_jax.lexical.links.dice import correlation_dictionary
from metla_jax.models.guidance import UnfitError
from metla_jax.models.prepared import Prepared
from metla_jax.models.settings import AUTO, Settings
from metla_jax.rules.files import BASELINE_FILE, RULES_FILE
from metla_jax.rules.translator import TrainedTranslator
from metla_jax.rules.word_for_word import baseline_rules
from metla_jax.search.cache import tidy_cache
from metla_jax.search.configuration import kernel_modes
from metla_jax.search.team import Team
from metla_jax.training.choice import is_enough, models_to_try
from metla_jax.training.cluster.hardware import Hardware, TooLargeError
from metla_jax.training.cluster.processes import Address, agree, joined
from metla_jax.training.knowledge import contradictions
from metla_jax.training.knowledge.given import Knowledge, read_start
from metla_jax.training.knowledge.incremental import learn_more, with_kept_pairs
from metla_jax.training.picking import picked_settings, refuse_other_schedule
from metla_jax.training.prepare import PREPARATION_VERSION, prepare
from metla_jax.training.result import Result
from metla_jax.training.run.folder import RUN_DATA_FILE
from metla_jax.training.run.identity import Identity
from metla_jax.training.run.progress import Progress
from metla_jax.training.run.run_data import RunData
from metla_jax.training.run.runner import Runner
from metla_jax.training.run.signals import StopRequest, deferring_signals
from metla_jax.training.run.store import Store
from metla_jax.training.settings import as_values, given_settings, make_settings

log = logging.getLogger("metla_jax")


class UnreadableResultError(InputError):
    """A run was finished already, but its rules have since been moved or broken."""


def run_training(
    corpus: Corpus | Iterable[tuple[str, str]],
    output: PathLike | None,
    config: PathLike | None,
    settings: Mapping[str, Any],
    progress: Callable[[Progress], None] | None,
    resume: bool,
    address: Address,
) -> TrainedTranslator:
    """Does the work of the library's `train`, whose docstring gives the arguments."""
    schedule = settings["schedule"] if callable(settings.get("schedule")) else None
    started = time.monotonic()
    given = given_settings(config, settings if schedule is None else {**settings, "schedule": None})
    _drop_overridden_cooling(given, settings)
    asked, corpus = make_settings(None, given), as_corpus(corpus)
    if resume and output is None:
        raise InputError("resume needs the folder of the run", "Name it as the output.")
    (prepared, knowledge), corpus_hash = prepare_with_knowledge(corpus, asked), fingerprint(corpus)
    models, why = models_to_try(prepared.bitext, given) if asked.model == AUTO else ((asked.model,), "")
    if knowledge.start:
        models, why = (knowledge.start.model_name,), ""

    job = repr((corpus_hash, knowledge.digest, as_values(asked), bool(resume), output is None))
    with (
        kernel_modes() as as_caller,
        joined(address, f"{job} {output}", asked.devices) as team,
        ExitStack() as stack,
    ):
        attempts = tuple(
            picked_settings(model, asked, schedule, prepared.bitext, team.processes) for model in models
        )
        if not agree(team, f"{job} {[attempt.schedule for attempt in attempts]}".encode()):
            remedy = "Give them all the same."
            raise InputError("the processes were given different corpora or settings", remedy)
        hardware = Hardware.of(team, asked.devices)
        identity = Identity(corpus.name, corpus_hash, asked, attempts, knowledge.digest)
        identity = identity._replace(first_hash=fingerprint(with_idle_joiners(corpus)))

        stop = StopRequest()
        if output is not None:
            stack.enter_context(deferring_signals(stop))
        stack.enter_context(_logging_once(team))
        store = stack.enter_context(closing(Store(output, team, identity)))
        summary = store.open(resume, given)
        if schedule is not None and store.has_checkpoint:
            refuse_other_schedule(schedule, store.identity.attempts, output)
        if summary:
            log.info(f"{output} is finished already.")
            return _finished(store, summary)
        prepared, knowledge = _as_the_run_began(store, corpus, asked, prepared, knowledge)
        if reason := tidy_cache():
            log.warning(f"Compiled programs are not kept for later runs: {reason}.")
        report = None if progress is None else as_caller(progress)
        runner = Runner(team, hardware, store, stop, asked.checkpoint_interval, report, started)
        is_same_choice = runner.asked.model == AUTO and store.identity.attempts[0].model == models[0]
        return _learn(corpus, prepared, knowledge, runner, why * is_same_choice)


def _as_the_run_began(
    store: Store, corpus: Corpus, asked: Settings, prepared: Prepared, knowledge: Knowledge
) -> tuple[Prepared, Knowledge]:
    """Prepares again if a resumed run began with an earlier release, or with files that are now left out."""
    earlier, version = store.identity.asked, store.identity.preparation
    if (earlier.hints, earlier.start_from, version) != (asked.hints, asked.start_from, PREPARATION_VERSION):
        as_read = corpus if version > 1 else with_idle_joiners(corpus)
        prepared, knowledge = prepare_with_knowledge(as_read, earlier, version)
    if knowledge.digest != store.identity.knowledge:
        files = " or ".join(filter(None, [earlier.hints, earlier.start_from]))
        cause = f"{files} has changed since this run began"
        raise InputError(cause, "Restore it, or train in another folder.", file=store.output)
    return prepared, knowledge


def _learn(
    corpus: Corpus, prepared: Prepared, knowledge: Knowledge, runner: Runner, why: str
) -> TrainedTranslator:
    """Warns of what is doubtful, learns, and writes the result. `why` explains the choice of models."""
    doubts = list(contradictions.before_training(knowledge.hints, prepared))
    for message in check.vocabulary(corpus):
        log.info(message)
    for message in *prepared.skipped, *check.misaligned(corpus), *knowledge.notes, *doubts:
        log.warning(message)
    if why:
        runner.explain(why)
    if knowledge.start:
        result = learn_more(runner.store.identity.attempts[0], prepared, knowledge, runner)
    else:
        result = _first_that_fits(prepared, knowledge, runner)
    for message in contradictions.after_training(knowledge.hints, prepared, result.errors):
        doubts.append(message)
        log.warning(message)
    summary = result.summary(corpus, prepared, runner) | {"contradictions": doubts}
    baseline = baseline_rules(correlation_dictionary(prepared.bitext), prepared.writing)
    if runner.store.output is not None:
        beside = {BASELINE_FILE: baseline, RUN_DATA_FILE: RunData(corpus, runner.energies).text()}
        runner.store.write_result(result.files | beside, summary)
    return result.translator._of_run(summary, baseline)


def prepare_with_knowledge(
    corpus: Corpus, settings: Settings, version: int = PREPARATION_VERSION
) -> tuple[Prepared, Knowledge]:
    """Prepares the pairs, and reads the hints and the grammar to start from."""
    start = None if settings.start_from is None else read_start(settings)
    corpus = with_kept_pairs(corpus, start.document) if start else corpus
    prepared = prepare(corpus, start and start.document.writing, version)
    knowledge = Knowledge.of(settings, start, prepared.writing.source_dotless_i)
    return prepared.guided_by(knowledge.hints), knowledge


def _finished(store: Store, summary: dict[str, Any]) -> TrainedTranslator:
    place = str(Path(store.output or "", RULES_FILE))
    try:
        if not (rules := store.read_file(RULES_FILE)):
            raise InputError("there is no such file", file=place)
        translator = TrainedTranslator(decode(rules, place), place)
    except InputError as error:
        raise UnreadableResultError(str(error)) from None
    return translator._of_run(summary, Path(place).absolute().with_name(BASELINE_FILE))


def _first_that_fits(prepared: Prepared, knowledge: Knowledge, runner: Runner) -> Result:
    """Learns the first model that gets enough pairs right, or else the last that has time and room."""
    attempts, pairs = runner.store.identity.attempts, len(prepared.pairs)
    result: Result | None = None
    for number, settings in enumerate(attempts):
        if result:
            model, wrong = result.learned.settings.model, pairs - result.table[0]["exact"]
            hopeless = set().union(*contradictions.against_translations(knowledge.hints, prepared).values())
            if is_enough(model, wrong - len(hopeless), pairs):
                right = f"all but {wrong:,} of the pairs" if wrong else "every pair"
                runner.explain(f"{model} gets {right} right, so it is kept.")
                break
            if not runner.has_time_for(settings.model):
                runner.explain(f"{model} gets {wrong:,} pairs wrong, but no time is left for another model.")
                break
            runner.explain(f"{model} gets {wrong:,} pairs wrong, so {settings.model} takes over.")
        log.info(f"Learning {settings.model} from {pairs:,} pairs.")
        try:
            learned = runner.learn(settings, prepared, 1 / (len(attempts) - number))
        except (TooLargeError, UnfitError) as error:
            if not result and (isinstance(error, TooLargeError) or settings is attempts[-1]):
                raise
            runner.explain(f"{settings.model} is passed over: {error}")
        else:
            result = Result.of(learned, prepared, knowledge)
    assert result
    return result


@contextmanager
def _logging_once(team: Team) -> Iterator[None]:
    def is_writer(_: logging.LogRecord) -> bool:
        return team.is_writer

    log.addFilter(is_writer)
    try:
        yield
    finally:
        log.removeFilter(is_writer)


def _drop_overridden_cooling(given: dict[str, Any], overrides: Mapping[str, Any]) -> None:
    """Lets a schedule override the config's temperatures, and a temperature override its schedule."""
    ways = ["schedule"], ["start_temperature", "end_temperature"]
    for chosen, other in ways, ways[::-1]:
        if any(overrides.get(name) is not None for name in chosen):
            for name in other:
                if overrides.get(name) is None:
                    given.pop(name, None)
