"""`train` learns from sentence pairs, and `train_trees` from treebanks."""

from collections.abc import Callable, Iterable, Sequence
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

from metla_jax.corpus.files.opening import PathLike
from metla_jax.corpus.pairs import Corpus
from metla_jax.errors import InputError, WrongTypeError, check_flag, check_path, check_type
from metla_jax.rules.translator import TrainedTranslator
from metla_jax.search.availability import why_jax_is_missing
from metla_jax.training.run.progress import Progress

if TYPE_CHECKING:
    from metla_jax.trees.translator import TrainedTreeTranslator

USUAL_TREE_MODEL = "dot2"


def train(
    corpus: Corpus | Iterable[tuple[str, str]],
    output: PathLike | None = None,
    *,
    config: PathLike | None = None,
    progress: Callable[[Progress], None] | None = None,
    schedule: Callable[[Any], Any] | Sequence[float] | None = None,
    resume: bool = False,
    coordinator: str | None = None,
    processes: int | None = None,
    process_id: int | None = None,
    **settings: Any,
) -> TrainedTranslator:
    """Learns a translator from sentence pairs, as `metla train` does.

    It logs to `logging.getLogger("metla_jax")`. On a CPU it asks JAX for one device per core, unless JAX has
    been started or given a device count already. It leaves the rest of JAX's configuration as it found it.

    Args:
        corpus: `(source, target)` pairs, or what `read_corpus` returned.
        output: The run folder to write, if any. Ctrl-C and SIGTERM first leave a checkpoint there.
        config: A TOML file of settings, or the `summary.json` of a run to repeat.
        progress: A function that is called often in each search. Its argument has `stage`, `step`,
            `fraction`, `best_energy`, `acceptance` and the other columns of the history file.
        schedule: An Optax schedule, or any function from step to temperature, or a list of temperatures to
            spread over the run. Its values are stored with the run, so resuming needs no function. By
            default it is an exponential decay from `start_temperature` to `end_temperature`.
        resume: Whether to go on from the checkpoint in `output`, if there is one.
        coordinator: Process 0's `"host:port"`, where several processes share the run and all make this call.
            Under Slurm, `"slurm"` finds this and the next two.
        processes: How many processes share the run.
        process_id: This process's number, from 0.
        **settings: Settings that override those of `config`, such as `chains=4096` or `metla1={"rules": 12}`.

    Returns:
        A `Translator` that also has, in `summary`, the data of `summary.json`.

    Raises:
        InputError: A setting or the corpus is bad, the folder holds a result already, or JAX is missing.

    Examples:
        >>> pairs = [("red house", "casa roja"), ("house", "casa"), ("red", "roja")]
        >>> learned = train(pairs, model="metla1", chains=8, steps=500)
        >>> learned.translate("Red house."), learned.summary["exact"]
        ('Casa roja.', 3)
    """
    _check_paths(output=output, config=config)
    check_flag("resume", resume)
    check_type("coordinator", coordinator, str | None, "a string")
    for name, number in ("processes", processes), ("process_id", process_id):
        check_type(name, number, Integral | None, "a whole number")
    if not (progress is None or callable(progress)):
        raise WrongTypeError(f"progress must be a function, not {type(progress).__name__}")
    if reason := why_jax_is_missing():
        raise InputError(reason)
    from metla_jax.training.cluster.processes import Address
    from metla_jax.training.train import run_training

    address = Address(coordinator, processes, process_id)
    return run_training(corpus, output, config, settings | {"schedule": schedule}, progress, resume, address)


def train_trees(
    source: PathLike,
    target: PathLike,
    output: PathLike | None = None,
    *,
    model: str = USUAL_TREE_MODEL,
    dictionary: PathLike | None = None,
    fragments: int | None = None,
    encoding: str | None = None,
) -> "TrainedTreeTranslator":
    """Learns a translator from two parallel treebanks, as `metla trees train` does. It needs no JAX.

    Args:
        source: A file of trees, in CoNLL-U or in brackets.
        target: A file with the trees of their translations, with the same `sent_id`s or in the same order.
        output: The run folder to write, if any. `load` opens it.
        model: `"transfer"`, `"dot1"`, `"dot2"`, or one of `"lfg-dot1"` to `"lfg-dot4"`.
        dictionary: A word list to prime the aligner. By default, one is learned.
        fragments: The most fragments for each linked node. By default, it is picked for the treebank's size.
        encoding: The files' encoding, where it cannot be found from them.

    Returns:
        A `Translator` that also has, in `summary`, the data of `summary.json`.

    Raises:
        InputError: A file cannot be read, the treebanks do not match, or the folder holds a result already.

    Examples:
        >>> from pathlib import Path
        >>> _ = Path("en.trees").write_text("(S (NP (N John)) (VP (V swims)))")
        >>> _ = Path("fr.trees").write_text("(S (NP (N John)) (VP (V nage)))")
        >>> train_trees("en.trees", "fr.trees", model="dot2").translate("John swims")
        'John nage'
    """
    from metla_jax.trees.run import run_trees

    check_path("source", source)
    check_path("target", target)
    _check_paths(output=output, dictionary=dictionary)
    check_type("model", model, str, "a model's name")
    check_type("fragments", fragments, Integral | None, "a whole number")
    check_type("encoding", encoding, str | None, "an encoding's name")
    if fragments is not None and fragments < 1:
        raise InputError(f"fragments cannot be {fragments}", "Give 1 or more, or leave it out.")
    folder, word_list = (None if path is None else Path(path) for path in (output, dictionary))
    return run_trees(source, target, folder, model, word_list, fragments and int(fragments), encoding)


def _check_paths(**paths: PathLike | None) -> None:
    for name, path in paths.items():
        if path is not None:
            check_path(name, path)
