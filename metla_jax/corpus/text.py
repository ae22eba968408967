"""Clean text, and files as lines of it."""

import io
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

import regex

from metla_jax.corpus.decoding import decode, is_utf8, marked_encoding, wide_encoding
from metla_jax.corpus.limits import LONGEST_LINE, MOST_BYTES, check_size, past_limit
from metla_jax.corpus.opening import GZIP, PathLike, read_file, read_stream
from metla_jax.corpus.pieces import is_unspaced
from metla_jax.errors import InputError

STRAIGHT_QUOTES = str.maketrans("‘’‚“”„", "'''\"\"\"")

# ZWJ and ZWNJ are spelling, so they stay.
_INVISIBLE = re.compile("[\ufeff\u2060\u00ad\u200e\u200f\u061c\u202a-\u202e\u2066-\u2069]")
_IDLE_JOINERS = regex.compile(
    r"(?<![^\s\p{P}\p{ASCII}])[\u200c\u200d]++(?![^\s\p{P}\p{ASCII}])(?<![A-Za-z]\u200c(?=[A-Za-z]))"
)
_PILE_OF_MARKS = regex.compile(r"\p{M}{100}(?=\p{M})")
_SHORT = 1000


def normalise(text: str) -> str:
    """NFC, with single spaces and no invisible characters."""
    if not text.isascii():
        if "\u200b" in text:  # Khmer and Thai part their words with it. Elsewhere it is debris.
            text = text.replace("\u200b", " " if is_unspaced(text) else "")
        text = _INVISIBLE.sub("", text)
        if len(text) > _SHORT:  # Sorting a run of marks takes quadratic time, so a grapheme joiner ends it.
            text = _PILE_OF_MARKS.sub("\\g<0>\u034f", text)
        text = unicodedata.normalize("NFC", text)
    return " ".join(text.split())


def without_idle_joiners(sentence: str) -> str:
    """For normalised sentences. A rules file may have such a joiner as a word."""
    return (
        normalise(_IDLE_JOINERS.sub("", sentence))
        if "\u200c" in sentence or "\u200d" in sentence
        else sentence
    )


def tidy(sentence: str) -> str:
    return without_idle_joiners(normalise(sentence))


def read_text(path: PathLike, encoding: str | None = None) -> str:
    """The file's text, with line feeds between its lines."""
    return decode(read_file(path), path, encoding)


def write_new(path: PathLike, text: str) -> None:
    """Writes UTF-8 to a new file. Refuses to replace one, since it may hold someone's edits."""
    try:
        with Path(path).open("xb") as file:
            file.write(text.encode(errors="replace"))
    except FileExistsError:
        raise InputError("this file exists already", "Choose another name.", file=path) from None
    except OSError as error:
        raise InputError(f"the file cannot be written ({error.strerror})", file=path) from None


def stream_lines(stream: io.BufferedReader, name: str, encoding: str | None = None) -> Iterator[str]:
    """Lines as they arrive, so that a person at a terminal gets each answer at once."""
    head = stream.peek(4)
    encoding = marked_encoding(head) or encoding or wide_encoding(head)
    if head.startswith(GZIP) or re.search(
        "16|32", encoding or ""
    ):  # A byte 10 need not be a line feed there.
        yield from split_lines(decode(read_stream(stream, name), name, encoding))
        return
    number = 1
    while data := stream.readline(MOST_BYTES + 1):
        check_size(len(data), "a line", name)
        if not (encoding or is_utf8(data) or stream.isatty()):
            data += read_stream(stream, name)  # One line says too little about its code page.
        data += b"\n" * (number > 1 and not data.endswith(b"\n"))
        yield from split_lines(decode(data, name, encoding, first_line=number))
        number += 1


def split_lines(text: str) -> list[str]:
    """Unlike `str.splitlines`, does not split at U+2028 and the like, which would shift later pairs."""
    return text.removesuffix("\n").split("\n") if text else []


def bounded_lines(text: str, name: object) -> list[str]:
    lines = split_lines(text)
    if len(longest := max(lines, key=len, default="")) > LONGEST_LINE:
        raise past_limit("this line", LONGEST_LINE, "characters", name, lines.index(longest) + 1)
    return lines
