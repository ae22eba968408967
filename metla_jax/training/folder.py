"""The run folder."""

import json
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from metla_jax.corpus.text import PathLike, write_new
from metla_jax.errors import InputError
from metla_jax.rules.translator import RULES_FILE

SUMMARY_VERSION = 1
SUMMARY_FILE = "summary.json"
BASELINE_FILE = "baseline.rules"
SMALLER_FOLDER = "smaller"


def claim(folder: PathLike) -> None:
    """Makes sure, before the search starts, that its result can be written and will replace nothing."""
    try:
        for name in RULES_FILE, SUMMARY_FILE, BASELINE_FILE, SMALLER_FOLDER:
            if Path(folder, name).exists():
                remedy = "Choose another folder, or move this one away."
                raise InputError(f"this folder already holds a result ({name})", remedy, file=folder)
        Path(folder).mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = f"a run folder cannot be made here ({error.strerror})"
        raise InputError(cause, "Choose another place.", file=folder) from None


def write_run(folder: PathLike, rules: Mapping[str, str], summary: Mapping[str, Any]) -> None:
    """`rules` maps file names to text. The summary comes last, so it marks a finished run."""
    for name, text in rules.items():
        Path(folder, name).parent.mkdir(exist_ok=True)
        write_new(Path(folder, name), text)
    write_new(Path(folder, SUMMARY_FILE), json.dumps(summary, indent=2, ensure_ascii=False) + "\n")
