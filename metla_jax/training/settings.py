"""A run's settings are read from files and arguments here, checked, and written back as plain values."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import asdict, fields
from numbers import Real
from pathlib import Path
from typing import Any

from metla_jax.corpus.files.opening import PathLike, suffix_of
from metla_jax.corpus.files.text_files import read_text
from metla_jax.corpus.files.toml import parse_toml
from metla_jax.errors import InputError, suggest
from metla_jax.models.learner import learner_of
from metla_jax.models.settings import Settings
from metla_jax.registry import trainable_models
from metla_jax.text.normalising import normalise


def given_settings(config: PathLike | None, overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Reads the file, and then applies the overrides. An override of None changes nothing."""
    values = {} if config is None else _checked(Settings, _read_config(config), config)
    for name, value in _checked(Settings, overrides, None).items():
        values[name] = {**values.get(name, {}), **value} if isinstance(value, dict) else value
    return values


def make_settings(config: PathLike | None, overrides: Mapping[str, Any]) -> Settings:
    """Reads the settings as `given_settings` does, and leaves the others at their defaults."""
    values = given_settings(config, overrides)
    tables = tuple(kind(**values.pop(name)) for name, kind in _tables().items() if name in values)
    return Settings(**values, tables=tables)


def as_values(settings: Settings) -> dict[str, Any]:
    """Returns every setting as JSON has it, which `make_settings` reads back."""
    values = {name: getattr(settings, name) for name in _limits(Settings)}
    return values | {name: asdict(settings.table(kind)) for name, kind in _tables().items()}


def _tables() -> dict[str, type]:
    """Returns the type of each model's settings, under the name of its table."""
    return {name: kind for name in trainable_models() if (kind := learner_of(name).settings_type)}


def _limits(kind: type) -> dict[str, Mapping[str, Any]]:
    return {setting.name: setting.metadata for setting in fields(kind) if setting.metadata}


def _read_config(path: PathLike) -> Mapping[str, Any]:
    """Reads a TOML file, or the settings in the `summary.json` of a run to repeat."""
    text = read_text(path)
    try:
        if suffix_of(str(path)) != "json":
            return parse_toml(text)
        summary = json.loads(text)
    except (ValueError, RecursionError) as error:
        remedy = 'Write one setting on each line, such as chains = 1024 or model = "auto".'
        raise InputError(f"the settings cannot be read: {error}", remedy, file=path) from None
    if not (isinstance(summary, dict) and isinstance(summary.get("settings"), dict)):
        raise InputError("this is not a run's summary.json", "Name one, or a TOML file.", file=path)
    return summary["settings"]


def _checked(
    table: Any, values: Mapping[str, Any], file: PathLike | None, prefix: str = ""
) -> dict[str, Any]:
    limits, tables = _limits(table), {} if prefix else _tables()
    checked = {}
    for name, value in values.items():
        if name not in limits and name not in tables:
            raise InputError(f"there is no setting '{prefix}{name}'", _remedy(name, prefix), file=file)
        if value is None:
            continue
        if name in limits:
            checked[name] = _checked_value(prefix + name, value, limits[name], file)
        elif isinstance(value, Mapping):
            checked[name] = _checked(tables[name], value, file, f"{name}.")
        else:
            raise InputError(f"'{name}' is a table of settings", f"Write [{name}] above them.", file=file)
    return checked


def _remedy(name: str, prefix: str) -> str:
    """Says where a misplaced setting belongs, or else what it resembles."""
    homes = {f"{model}.": list(_limits(kind)) for model, kind in _tables().items()}
    homes[""] = [*_limits(Settings), *_tables()]
    for home, names in homes.items():
        if name in names:
            return f"It belongs under [{home[:-1]}]." if home else "It belongs above the first [table]."
    return suggest(name, homes[prefix])


def _checked_value(name: str, value: Any, rule: Mapping[str, Any], file: PathLike | None) -> Any:
    if rule["kind"] is Path:
        if not isinstance(value, str | os.PathLike) or not str(value) or "\0" in str(value):
            raise InputError(f"{name} cannot be {value!r}", "Give the name of a file.", file=file)
        # A summary has it as it was given to the run.
        return str(Path(file).parent / value if file and suffix_of(str(file)) != "json" else Path(value))
    if rule["kind"] is str:
        value = normalise(value) if isinstance(value, str) else value
        if value not in rule["choices"]():
            raise InputError(f"{name} cannot be {value!r}", suggest(str(value), rule["choices"]()), file=file)
        return value
    low, high = rule["range"]
    if rule["kind"] is tuple:
        if isinstance(value, str | Mapping) or not isinstance(value, Iterable) or not (listed := list(value)):
            remedy = "Give a list of temperatures or, in Python, a function from step to temperature."
            raise InputError(f"{name} cannot be {value!r}", remedy, file=file)
        return tuple(
            _checked_value(f"a value of {name}", item, {**rule, "kind": float}, file) for item in listed
        )
    is_number = hasattr(value, "__index__") or (rule["kind"] is float and isinstance(value, Real))
    if not is_number or isinstance(value, bool) or not low <= value <= high:
        noun = "a whole number" if rule["kind"] is int else "a number"
        raise InputError(
            f"{name} cannot be {value!r}", f"Give {noun} from {low:,} to {high:,.0f}.", file=file
        )
    return rule["kind"](value)
