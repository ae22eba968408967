"""From bytes to clean lines. Every file that a user hands over is decoded here."""

import codecs
import io
import os
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from metla_jax.corpus.pieces import is_unspaced
from metla_jax.errors import InputError

PathLike = str | os.PathLike[str]

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_INVISIBLE = re.compile(
    "[\ufeff\u2060\u00ad\u200e\u200f\u061c\u202a-\u202e\u2066-\u2069]"
)  # ZWJ and ZWNJ are spelling, so they stay.
_SAVE_AS_UTF8 = "Save it as UTF-8 text, or, for sentences, name its encoding with --encoding."


def normalise(text: str) -> str:
    """NFC, with single spaces and no invisible characters."""
    if "\u200b" in text:  # Khmer and Thai part their words with it. Elsewhere it is debris.
        text = text.replace("\u200b", " " if is_unspaced(text) else "")
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())


def read_text(path: PathLike, encoding: str | None = None) -> str:
    """The file's text, with line feeds between its lines."""
    try:
        data = Path(path).read_bytes()
    except FileNotFoundError:
        raise InputError("there is no such file", "Check the name and the folder.", file=path) from None
    except IsADirectoryError:
        raise InputError("this is a folder", "Name a file in it.", file=path) from None
    except OSError as error:
        raise InputError(f"the file cannot be read ({error.strerror})", file=path) from None
    return decode(data, path, encoding)


def write_new(path: PathLike, text: str) -> None:
    """Writes UTF-8 to a new file. Refuses to replace one, since it may hold someone's edits."""
    try:
        with Path(path).open("xb") as file:
            file.write(text.encode(errors="replace"))
    except FileExistsError:
        raise InputError("this file exists already", "Choose another name.", file=path) from None
    except OSError as error:
        raise InputError(f"the file cannot be written ({error.strerror})", file=path) from None


def read_lines(path: PathLike, encoding: str | None = None) -> list[str]:
    return split_lines(read_text(path, encoding))


def stream_lines(stream: io.BufferedReader, name: str, encoding: str | None = None) -> Iterator[str]:
    """Lines as they arrive, so that a person at a terminal gets each answer at once."""
    encoding = _marked_encoding(stream.peek(4)) or encoding
    if encoding and re.search("16|32", encoding):  # A byte 10 need not be a line feed there.
        yield from split_lines(decode(stream.read(), name, encoding))
        return
    for number, line in enumerate(stream, start=1):
        ended = line if number == 1 or line.endswith(b"\n") else line + b"\n"
        yield from split_lines(decode(ended, name, encoding, first_line=number))


def split_lines(text: str) -> list[str]:
    """Unlike `str.splitlines`, does not split at U+2028 and the like, which would shift later pairs."""
    return text.removesuffix("\n").split("\n") if text else []


def decode(data: bytes, name: object, encoding: str | None = None, first_line: int = 1) -> str:
    encoding = _marked_encoding(data) or encoding or "utf-8"
    try:
        text = data.decode(encoding).removeprefix("\ufeff")
    except LookupError:
        raise InputError(f"'{encoding}' is not a text encoding", "Try utf-8, utf-16 or cp1252.") from None
    except UnicodeError as error:
        line = first_line + data.count(b"\n", 0, getattr(error, "start", 0))
        raise InputError(f"this is not {encoding} text", _SAVE_AS_UTF8, file=name, line=line) from None
    if "\0" in text:
        cause = "there are NUL bytes, as in a binary file or in UTF-16 without a byte-order mark"
        raise InputError(cause, _SAVE_AS_UTF8, file=name)
    # Among line feeds, a stray carriage return is white space, not the end of a line.
    return text.replace("\r\n", "\n") if "\n" in text else text.replace("\r", "\n")


def _marked_encoding(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
