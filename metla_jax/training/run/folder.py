"""Only the writer touches the run folder, and only while it holds the lock."""

import hashlib
import itertools
import json
import logging
import os
import re
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from metla_jax.corpus.files.locking import locked
from metla_jax.corpus.files.opening import PathLike
from metla_jax.corpus.files.replacing import replacing
from metla_jax.errors import InputError
from metla_jax.rules.files import BASELINE_FILE, RULES_FILE

log = logging.getLogger("metla_jax")

SUMMARY_VERSION = 1
SUMMARY_FILE = "summary.json"
HISTORY_FILE = "history.tsv"
RUN_DATA_FILE = "run-data.json"
SMALLER_FOLDER = "smaller"
CHECKPOINT_FOLDER = "checkpoint"
IDENTITY_FILE = "run.npz"

_NUMBERS = re.compile(r"\[\n[-+.,e\d\s]+\]")
_DRAFT = (
    "# The best so far of an unfinished run. --resume replaces this file, or sets it aside if it is edited: "
)


class RunFolder:
    """Writes a run's drafts and results, and never loses a file that someone has edited."""

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        self.checkpoint = self.path / CHECKPOINT_FOLDER
        self._held = ExitStack()

    def claim(self, resume: bool) -> None:
        """Makes sure, before the search starts, that its result can be written and will replace nothing."""
        try:
            if not (self.path / SUMMARY_FILE).exists():  # A finished run is only read.
                self.path.mkdir(parents=True, exist_ok=True)
                remedy = "Wait for it, stop it, or choose another folder."
                self._held.enter_context(locked(self.path, "another run is using this folder", remedy))
            self._refuse_contents(resume)
        except OSError as error:
            is_there = os.path.isdir(self.path)  # noqa: PTH112  # Unlike Path's, it never raises.
            cause = "this folder cannot be written" if is_there else "a run folder cannot be made here"
            cause += f" ({error.strerror})"
            raise InputError(cause, "Choose another place.", file=self.path) from None

    def release(self) -> None:
        self._held.close()

    def write_draft(self, rules: str) -> None:
        """Writes rules that end with a hash of themselves, which tells whether they get edited."""
        self._write(RULES_FILE, f"{rules}\n{_DRAFT}{_hash(rules.encode(errors='replace'))}\n")

    def write_result(self, rules: Mapping[str, str], summary: Mapping[str, Any]) -> None:
        """Writes each text under its name, and then the summary, which so marks a finished run."""
        files = {**rules, SUMMARY_FILE: _summary_text(summary)}
        try:
            for name, text in files.items():
                self._write(name, text)
        except OSError as error:
            remedy = "Mend that, and finish the run with --resume."
            raise InputError(
                f"the result cannot be written ({error.strerror})", remedy, file=self.path
            ) from None

    def _write(self, name: str, text: str) -> None:
        path, new = self.path / name, text.encode(errors="replace")
        with replacing(path) as file:
            file.write(new)
            file.flush()  # If there is no room, the old file stays where it is.
            if path.exists() and (old := path.read_bytes()) != new and not _is_draft(old):
                names = (path.with_name(f"{path.stem}.edited-{n}{path.suffix}") for n in itertools.count(1))
                aside = path.rename(next(name for name in names if not name.exists()))
                log.warning(f"{path} has been edited, so it is kept as {aside.name}.")

    def _refuse_contents(self, resume: bool) -> None:
        is_finished, is_begun = (
            (self.path / SUMMARY_FILE).exists(),
            (self.checkpoint / IDENTITY_FILE).exists(),
        )
        if resume and (is_finished or is_begun):
            return
        if is_begun and not is_finished:
            remedy = "Add --resume to go on with it, or choose another folder."
            raise InputError("this folder holds an unfinished run", remedy, file=self.path)
        earlier = [str(path.relative_to(self.path)) for path in self.checkpoint.glob("*.npz")]
        for name in RULES_FILE, SUMMARY_FILE, BASELINE_FILE, SMALLER_FOLDER, HISTORY_FILE, *earlier:
            if (self.path / name).exists():
                remedy = "Choose another folder, or move this one away."
                raise InputError(f"this folder already holds a result ({name})", remedy, file=self.path)


def _summary_text(summary: Mapping[str, Any]) -> str:
    """Writes JSON with a line for each value, except that a schedule's many numbers share one."""
    text = json.dumps(summary, indent=2, ensure_ascii=False)
    return _NUMBERS.sub(lambda found: " ".join(found[0].split()), text) + "\n"


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def _is_draft(data: bytes) -> bool:
    rules, mark, seal = data.rpartition(f"\n{_DRAFT}".encode())
    return bool(mark) and seal == f"{_hash(rules)}\n".encode()
