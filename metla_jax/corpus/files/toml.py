"""Reads TOML as editors and word processors leave it."""

import contextlib
import re
import tomllib
from typing import Any

from metla_jax.text.normalising import normalise

_DOUBLE, _SINGLE = (
    re.compile("[“”„]"),
    re.compile(r"(?:(?<=[=\[,] )|(?<=[=\[,])|^)[‘’]|[‘’](?= ?(?:[=\],#]|$))", re.M),
)


def parse_toml(text: str) -> dict[str, Any]:
    """Parses TOML, and mends odd spaces and curly quotes only if the text is not TOML as it stands.

    Raises the `ValueError` or `RecursionError` of the original text.
    """
    try:
        return tomllib.loads(text)
    except ValueError:
        spaced = "\n".join(map(normalise, text.split("\n")))
        for mended in spaced, _DOUBLE.sub('"', spaced), _SINGLE.sub("'", _DOUBLE.sub('"', spaced)):
            with contextlib.suppress(ValueError):
                return tomllib.loads(mended)
        raise
