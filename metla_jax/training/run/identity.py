"""Some things make a run the same run, and so may not change when it is resumed."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from metla_jax.errors import InputError
from metla_jax.models.settings import Settings
from metla_jax.training.prepare import PREPARATION_VERSION
from metla_jax.training.settings import as_values, make_settings

_FREE_SETTINGS = {"devices", "checkpoint_interval"}  # They do not alter the result.


class Identity(NamedTuple):
    """A run's identity is its corpus, its settings and what it was told besides."""

    corpus_name: str
    corpus_hash: str
    asked: Settings
    attempts: tuple[Settings, ...]  # The models to try in turn, with the values that were picked.
    knowledge: str = ""  # A hash of the hints and of the grammar to start from.
    preparation: int = PREPARATION_VERSION
    first_hash: str = ""  # Of the corpus as the first preparation read it. It is not stored.

    def header(self) -> dict[str, Any]:
        corpus = {"name": self.corpus_name, "sha256": self.corpus_hash}
        settings = {"asked": as_values(self.asked), "attempts": list(map(as_values, self.attempts))}
        return {"corpus": corpus, **settings, "knowledge": self.knowledge, "preparation": self.preparation}

    @classmethod
    def of_header(cls, header: Mapping[str, Any]) -> "Identity":
        asked, *attempts = (make_settings(None, values) for values in (header["asked"], *header["attempts"]))
        return cls(
            header["corpus"]["name"],
            header["corpus"]["sha256"],
            asked,
            tuple(attempts),
            header.get("knowledge", ""),
            header.get("preparation", 1),
        )

    @classmethod
    def of_summary(cls, summary: Mapping[str, Any], begun: "Identity | None") -> "Identity":
        """Reads the identity of a finished run, whose checkpoint may be gone."""
        picked = make_settings(None, summary["settings"])
        asked = begun.asked if begun else replace(picked, model="auto")
        return cls(summary["corpus"]["name"], summary["corpus"]["sha256"], asked, (picked,))

    def refuse_changes(self, now: "Identity", given: Mapping[str, Any], folder: object) -> None:
        """Raises `InputError` if the corpus or a `given` setting differs. The others keep their values."""
        if self.corpus_hash not in (now.corpus_hash, now.first_hash):
            cause = f"the corpus has changed: {now.corpus_name} has other pairs than this run read from "
            remedy = "Restore them and the options that read them, or train in another folder."
            raise InputError(cause + self.corpus_name, remedy, file=folder)
        asked, *picked = (dict(_flat(as_values(settings))) for settings in (self.asked, *self.attempts))
        changes = []
        for name, value in _flat(given):
            picks = list(dict.fromkeys(values[name] for values in picked))
            if name not in _FREE_SETTINGS and value != asked[name] and [value] != picks:
                old = " and then ".join(map(str, picks)) if asked[name] is None else asked[name]
                change = f"{name} was {'not set' if old == 'None' else old} and is now {value}"
                changes.append(f"{name} has other values" if isinstance(value, tuple) else change)
        if changes:
            remedy = "Leave that out to go on as before, or train in another folder."
            raise InputError(f"the settings have changed: {', '.join(changes)}", remedy, file=folder)


def _flat(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in values.items():
        yield from _flat(value, f"{name}.") if isinstance(value, Mapping) else [(prefix + name, value)]
