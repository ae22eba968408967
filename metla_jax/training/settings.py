"""The settings of a run: their defaults, their limits, and the files that hold them."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from pathlib import Path
from typing import Any

from metla_jax.corpus.files.opening import PathLike, suffix_of
from metla_jax.corpus.files.text_files import read_text
from metla_jax.corpus.files.toml import parse_toml
from metla_jax.errors import InputError, suggest
from metla_jax.text.normalising import normalise


def _whole(default: int | None, low: int, high: int) -> Any:
    return field(default=default, metadata={"kind": int, "range": (low, high)})


def _real(default: float | None, low: float, high: float) -> Any:
    return field(default=default, metadata={"kind": float, "range": (low, high)})


def _path() -> Any:
    return field(default=None, metadata={"kind": Path})


def _one_of(*choices: str) -> Any:
    return field(default=choices[0], metadata={"kind": str, "choices": choices})


@dataclass(frozen=True)
class Metla1Settings:
    # The upper limits let a word's path, its key and two rule numbers share 32 bits.
    rules: int = _whole(8, 1, 32)
    fan_out: int = _whole(3, 2, 8)
    depth: int = _whole(5, 1, 20)
    dictionaries: int = _whole(3, 1, 16)
    start: str = _one_of("dice", "noise")
    extra_word_cost: float = _real(0.3, 0, 10)
    marker_cost: float = _real(0.25, 0, 10)
    exception_cost: float = _real(0.4, 0, 10)

    def __post_init__(self) -> None:
        deepest = 20 // (self.fan_out - 1).bit_length()
        if self.depth > deepest:
            cause = f"metla1.depth can be at most {deepest} when metla1.fan_out is {self.fan_out}"
            raise InputError(cause, "Lower one of the two.")


@dataclass(frozen=True)
class Metla2Settings:
    senses: int = _whole(3, 1, 4)  # Each is a nibble of a 16-bit lane.
    features: int = _whole(4, 1, 16)
    passes: int = _whole(3, 1, 5)
    start: str = _one_of("dice", "noise")
    fragment_cost: float = _real(0.4, 0, 10)
    slot_cost: float | None = _real(None, 0, 10)
    sense_cost: float | None = _real(None, 0, 10)
    form_cost: float | None = _real(None, 0, 10)


@dataclass(frozen=True)
class Metla3Settings:
    senses: int | None = _whole(None, 2, 1 << 16)
    contexts: int | None = _whole(None, 0, 60)
    classes: int = _whole(24, 1, 64)
    morphemes: str = _one_of("auto", "none", "source", "target", "both")
    sense_cost: float | None = _real(None, 0, 1000)
    class_cost: float | None = _real(None, 0, 1000)
    unit_cost: float = _real(0.6, 0, 1000)
    group_cost: float | None = _real(None, 0, 1000)
    variations: int | None = _whole(None, 0, 1 << 20)
    distil_steps: int | None = _whole(None, 0, 1 << 30)


@dataclass(frozen=True)
class Settings:
    """None stands for a value that is picked from the corpus and the hardware."""

    model: str = _one_of("auto", "metla1", "metla2", "metla3")
    search: str = _one_of("anneal", "tempering", "genetic", "tabu")
    chains: int | None = _whole(None, 1, 1 << 24)
    steps: int | None = _whole(None, 1, 1 << 30)
    time_limit: float | None = _real(None, 0.1, 1e9)
    seed: int = _whole(0, 0, (1 << 32) - 1)
    devices: int | None = _whole(None, 1, 1 << 16)
    start_temperature: float | None = _real(None, 0.001, 1000)
    end_temperature: float | None = _real(None, 0.001, 1000)
    checkpoint_interval: float | None = _real(None, 0.01, 1e9)
    survival: float | None = _real(None, 0.5, 1)
    restart_after: int | None = _whole(None, 0, 1 << 30)
    hints: str | None = _path()
    start_from: str | None = _path()
    metla1: Metla1Settings = field(default_factory=Metla1Settings)
    metla2: Metla2Settings = field(default_factory=Metla2Settings)
    metla3: Metla3Settings = field(default_factory=Metla3Settings)


def given_settings(config: PathLike | None, overrides: Mapping[str, Any]) -> dict[str, Any]:
    """The file, then the overrides. An override of None changes nothing."""
    values = {} if config is None else _checked(Settings, _read_config(config), config)
    for name, value in _checked(Settings, overrides, None).items():
        values[name] = {**values.get(name, {}), **value} if isinstance(value, dict) else value
    return values


def make_settings(config: PathLike | None, overrides: Mapping[str, Any]) -> Settings:
    values = given_settings(config, overrides)
    tables = {name: type(getattr(Settings(), name))(**v) for name, v in values.items() if isinstance(v, dict)}
    return Settings(**{**values, **tables})


def _read_config(path: PathLike) -> Mapping[str, Any]:
    """A TOML file, or the `summary.json` of a run to repeat."""
    text = read_text(path)
    try:
        if suffix_of(str(path)) != "json":
            return parse_toml(text)
        summary = json.loads(text)
    except (ValueError, RecursionError) as error:
        remedy = 'Write one setting on each line, such as chains = 1024 or model = "metla1".'
        raise InputError(f"the settings cannot be read: {error}", remedy, file=path) from None
    if not (isinstance(summary, dict) and isinstance(summary.get("settings"), dict)):
        raise InputError("this is not a run's summary.json", "Name one, or a TOML file.", file=path)
    return summary["settings"]


def _checked(
    table: Any, values: Mapping[str, Any], file: PathLike | None, prefix: str = ""
) -> dict[str, Any]:
    known = {setting.name: setting for setting in fields(table)}
    checked = {}
    for name, value in values.items():
        if name not in known:
            raise InputError(f"there is no setting '{prefix}{name}'", _remedy(name, prefix), file=file)
        setting = known[name]
        if value is None:
            continue
        if not is_dataclass(setting.type):
            checked[name] = _checked_value(prefix + name, value, setting.metadata, file)
        elif isinstance(value, Mapping):
            checked[name] = _checked(setting.type, value, file, f"{name}.")
        else:
            raise InputError(f"'{name}' is a table of settings", f"Write [{name}] above them.", file=file)
    return checked


def _remedy(name: str, prefix: str) -> str:
    """Says where a misplaced setting belongs, or else what it resembles."""
    tables = {f"{s.name}.": s.type for s in fields(Settings) if is_dataclass(s.type)} | {"": Settings}
    for home, table in tables.items():
        if name in (setting.name for setting in fields(table)):
            return f"It belongs under [{home[:-1]}]." if home else "It belongs above the first [table]."
    return suggest(name, (setting.name for setting in fields(tables[prefix])))


def _checked_value(name: str, value: Any, rule: Mapping[str, Any], file: PathLike | None) -> Any:
    if rule["kind"] is Path:
        if not isinstance(value, str | os.PathLike) or not str(value) or "\0" in str(value):
            raise InputError(f"{name} cannot be {value!r}", "Give the name of a file.", file=file)
        # A summary has it as it was given to the run.
        return str(Path(file).parent / value if file and suffix_of(str(file)) != "json" else Path(value))
    if rule["kind"] is str:
        value = normalise(value) if isinstance(value, str) else value
        if value not in rule["choices"]:
            raise InputError(f"{name} cannot be {value!r}", suggest(str(value), rule["choices"]), file=file)
        return value
    low, high = rule["range"]
    is_number = hasattr(value, "__index__") or (rule["kind"] is float and isinstance(value, float))
    if not is_number or isinstance(value, bool) or not low <= value <= high:
        noun = "a whole number" if rule["kind"] is int else "a number"
        raise InputError(
            f"{name} cannot be {value!r}", f"Give {noun} from {low:,} to {high:,.0f}.", file=file
        )
    return rule["kind"](value)
