"""Reads a file's bytes, and unpacks them if they are in gzip."""

import gzip
import io
import os
import sys
import zlib
from pathlib import Path
from typing import BinaryIO

from metla_jax.corpus.files.limits import check_size
from metla_jax.errors import InputError

PathLike = str | os.PathLike[str]

STANDARD_INPUT = "standard input"
GZIP = b"\x1f\x8b"
_CHUNK = 1 << 22


def name_of(path: PathLike) -> str:
    """Returns what messages call a path, which for '-' is standard input."""
    return STANDARD_INPUT if str(path) == "-" else str(path)


def suffix_of(name: str) -> str:
    """Returns a file's suffix in lower case, without the dot, and looking past .gz."""
    return Path(name.lower().removesuffix(".gz")).suffix[1:]


def read_input(path: PathLike) -> bytes:
    """Reads a file, or standard input for the name '-'."""
    return read_stream(sys.stdin.buffer, STANDARD_INPUT) if str(path) == "-" else read_file(path)


def read_file(path: PathLike) -> bytes:
    """Returns a file's unpacked bytes, or raises `InputError` if it is unreadable or too large."""
    try:
        with Path(path).open("rb") as file:
            check_size(os.fstat(file.fileno()).st_size, "the file", path)
            return read_stream(file, path)
    except FileNotFoundError:
        raise InputError("there is no such file", "Check the name and the folder.", file=path) from None
    except IsADirectoryError:
        raise InputError("this is a folder", "Name a file in it.", file=path) from None
    except OSError as error:
        raise InputError(f"the file cannot be read ({error.strerror})", file=path) from None


def read_stream(stream: io.BufferedIOBase | BinaryIO, name: object) -> bytes:
    """Returns the rest of a stream, unpacked, or raises `InputError` if it is damaged or too large."""
    data = _bounded(stream, "the input", name)
    if not data.startswith(GZIP):
        return data
    try:
        return _bounded(gzip.GzipFile(fileobj=io.BytesIO(data)), "the unpacked file", name)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(
            f"this gzip file is damaged ({error})", "Copy or pack it again.", file=name
        ) from None


def _bounded(stream: io.BufferedIOBase | BinaryIO, what: str, name: object) -> bytes:
    data = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        data.write(chunk)
        check_size(data.tell(), what, name)
    return data.getvalue()
