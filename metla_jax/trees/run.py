"""Tree rules are learned from two treebank files here, and written to a run folder."""

import json
import logging
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

import metla_jax
from metla_jax.corpus.files.opening import PathLike
from metla_jax.corpus.files.replacing import replacing
from metla_jax.corpus.tables.table import Notes
from metla_jax.errors import InputError, counted, suggest
from metla_jax.rules.files import TREES_FILE
from metla_jax.training.knowledge.hint_files import format_hints
from metla_jax.training.run.folder import SUMMARY_FILE, RunFolder
from metla_jax.trees.evidence.gathering import Evidence, gather
from metla_jax.trees.rules_file.grammar import MODELS
from metla_jax.trees.training import learn_rules
from metla_jax.trees.translator import TrainedTreeTranslator, deep_recursion
from metla_jax.trees.treebanks.pairing import paired
from metla_jax.trees.treebanks.reading import read_treebank

log = logging.getLogger("metla_jax")

HINTS_FILE = "hints.toml"
SUMMARY_VERSION = 1
_MOST_HINTED_CLASSES = 8  # METLA-2 takes no more.


@deep_recursion()
def run_trees(
    source: PathLike,
    target: PathLike,
    output: Path | None,
    model: str,
    dictionary: Path | None,
    fragments: int | None,
    encoding: str | None,
) -> TrainedTreeTranslator:
    """Does the work of the library's `train_trees`, whose docstring gives the arguments."""
    if model not in MODELS:
        raise InputError(f"there is no model '{model}'", suggest(model, MODELS))
    started, banks = time.monotonic(), [read_treebank(path, encoding) for path in (source, target)]
    sources, targets, warnings = paired(*banks)
    notes = Notes(str(dictionary), warnings)
    evidence = gather(sources.sentences, targets.sentences, dictionary, notes)
    for message in notes.messages:
        log.warning(message)
    with nullcontext() if output is None else _claimed(output):
        log.info(f"Learning {model} from {counted(len(evidence.matches), 'pair')} of trees.")
        files = {HINTS_FILE: _hints(evidence), TREES_FILE: learn_rules(evidence, model, fragments)}
        summary = {
            "format": SUMMARY_VERSION,
            "model": model,
            "pairs": len(evidence.matches),
            "source_words": sum(len(match.source.words) for match in evidence.matches),
            "paired_words": sum(len(match.pairs) - 1 for match in evidence.matches),
            "proven_alignments": sum(match.is_proven for match in evidence.matches),
            "lines": files[TREES_FILE].count("\n"),
            "seconds": round(time.monotonic() - started, 1),
            "settings": {"dictionary": dictionary and str(dictionary), "fragments": fragments},
            "treebanks": [bank.name for bank in banks],
            "versions": {"metla-jax": metla_jax.__version__},
        }
        files[SUMMARY_FILE] = json.dumps(summary, indent=2, ensure_ascii=False) + "\n"
        for name, text in files.items() if output else ():
            with replacing(Path(output or "", name)) as file:
                file.write(text.encode(errors="replace"))
    return TrainedTreeTranslator(files[TREES_FILE], summary)


@contextmanager
def _claimed(output: Path) -> Iterator[None]:
    """Holds the lock of a folder that has no result yet."""
    folder = RunFolder(output)
    try:
        folder.claim(resume=False)
        for name in TREES_FILE, HINTS_FILE:
            if (output / name).exists():
                raise InputError(f"this folder holds a {name} already", "Choose another folder.", file=output)
        yield
    finally:
        folder.release()


def _hints(evidence: Evidence) -> str:
    """Writes hints: the commonest classes, by their words' forms, and words with only one translation."""
    members: dict[str, Counter[str]] = defaultdict(Counter)
    for word in (
        word for match in evidence.matches for word in match.source.words if word.lemma in evidence.classes
    ):
        members[f"like {evidence.classes[word.lemma]}"][word.form] += 1
    commonest = sorted(members, key=lambda name: -members[name].total())[:_MOST_HINTED_CLASSES]
    sentences = (
        (
            [word.form for word in match.source.words],
            [word.form for word in match.target.words],
            [(a.place, b.place) for a, b in match.translations.items()],
        )
        for match in evidence.matches
    )
    return format_hints(
        "two aligned treebanks", {name: sorted(members[name]) for name in commonest}, sentences
    )
