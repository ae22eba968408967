"""A run keeps its work as it goes. Every process calls these methods, and the writer does the work.

A checkpoint is a folder of records, one for each stage. A stage is saved only after the earlier ones are
final, so whatever a kill leaves behind fits together.
"""

import json
import logging
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from metla_jax.corpus.files.opening import PathLike
from metla_jax.corpus.files.replacing import replacing
from metla_jax.errors import InputError
from metla_jax.search.records import Record
from metla_jax.search.team import Team
from metla_jax.training.cluster.processes import by_writer
from metla_jax.training.run.folder import (
    CHECKPOINT_FOLDER,
    HISTORY_FILE,
    IDENTITY_FILE,
    SUMMARY_FILE,
    RunFolder,
)
from metla_jax.training.run.identity import Identity
from metla_jax.training.run.progress import format_history

log = logging.getLogger("metla_jax")

_IDENTITY = Path(IDENTITY_FILE).stem


class Store:
    """A store reads and writes one run's folder. With no `output`, it keeps nothing."""

    def __init__(self, output: PathLike | None, team: Team, identity: Identity) -> None:
        self.output, self.identity, self.seconds_before = output, identity, 0.0
        self.has_checkpoint = False
        self._team = team
        self._folder = RunFolder(output) if output is not None and team.is_writer else None
        self._unsaved: dict[str, Record] = {}
        self._is_failing = False

    def open(self, resume: bool, given: Mapping[str, Any]) -> dict[str, Any] | None:
        """Takes over the identity of a run that has begun. Returns the summary of one that has finished."""
        by_writer(self._team, lambda: self._folder.claim(resume) if self._folder else None)
        summary, begun = self.read_file(SUMMARY_FILE), self.read(_IDENTITY)
        if not (summary or begun):
            return None
        try:
            finished = json.loads(summary) if summary else None
            earlier = Identity.of_header(begun.header) if begun else None
            if summary or not earlier:
                earlier = Identity.of_summary(finished or {}, earlier)
        except (ValueError, KeyError, TypeError) as error:
            cause = f"this is not a run that this release can resume ({error})"
            raise InputError(cause, "Choose another folder.", file=self.output) from None
        earlier.refuse_changes(self.identity, given, self.output)
        self.identity, self.has_checkpoint = earlier, True
        self.seconds_before = begun.header["seconds"] if begun else 0.0
        return finished

    def close(self) -> None:
        if self._folder:
            self._folder.release()

    def read_file(self, name: str) -> bytes:
        """Returns the bytes of a file in the folder, or none if it is not there."""

        def read() -> bytes | None:
            try:
                return (self._folder.path / name).read_bytes() or b"\0" if self._folder else None
            except FileNotFoundError:
                return None
            except OSError as error:
                raise InputError(f"{name} cannot be read ({error.strerror})", file=self.output) from None

        return by_writer(self._team, read)

    def read(self, stage: str) -> Record | None:
        data = self.read_file(f"{CHECKPOINT_FOLDER}/{stage}.npz")
        return Record.from_bytes(data, self.place_of(stage)) if data else None

    def has(self, stage: str) -> bool:
        return bool(
            by_writer(self._team, lambda: b"y" * bool(self._folder and self.place_of(stage).exists()))
        )

    def place_of(self, stage: str) -> Path:
        return Path(self.output or "", CHECKPOINT_FOLDER, f"{stage}.npz")

    def made_once(self, stage: str, make: Callable[[], Record]) -> Record:
        """Returns the same record in every process and after every resume, however floats round there."""
        if record := self.read(stage):
            return record
        if self._team.processes == 1:
            record = make()
        else:
            record = Record.from_bytes(by_writer(self._team, lambda: make().to_bytes()), stage)
        self._unsaved[stage] = record
        return record

    def save(self, stage: str, record: Record, seconds: float, draft: Callable[[], str] | None) -> None:
        """Saves a stage and a draft. The run goes on if this fails, since room may be made before it ends."""
        if not self._folder:
            return
        self._unsaved = {_IDENTITY: Record({**self.identity.header(), "seconds": seconds})} | self._unsaved
        self._unsaved[_IDENTITY].header["seconds"] = seconds
        self._unsaved[stage] = record
        try:
            for name in list(self._unsaved):
                with replacing(self.place_of(name)) as file:
                    self._unsaved[name].write(file)
                del self._unsaved[name]
                self.has_checkpoint = True
            if draft:
                self._folder.write_draft(draft())
            self._is_failing = False
        except OSError as error:
            if not self._is_failing:
                log.warning(
                    f"{self.output}: the run cannot be saved ({error.strerror}). What is there stays whole."
                )
            self._is_failing = True

    @property
    def is_up_to_date(self) -> bool:
        return not self._is_failing

    def write_history(self, rows: Iterable[Mapping[str, Any]]) -> None:
        if self._folder and self.has_checkpoint:
            # The next checkpoint reports a full disk.
            with suppress(OSError), replacing(self._folder.path / HISTORY_FILE, is_durable=False) as file:
                file.write(format_history(rows).encode())

    def write_result(self, rules: Mapping[str, str], summary: Mapping[str, Any]) -> None:
        by_writer(self._team, lambda: self._folder.write_result(rules, summary) if self._folder else None)
