"""Files and streams are read as lines of text here, and new files are written."""

import io
import re
from collections.abc import Iterator
from pathlib import Path

from metla_jax.corpus.files.decoding import decode, is_utf8, marked_encoding, wide_encoding
from metla_jax.corpus.files.limits import LONGEST_LINE, MOST_BYTES, check_size, past_limit
from metla_jax.corpus.files.opening import GZIP, PathLike, read_file, read_stream
from metla_jax.errors import InputError


def read_text(path: PathLike, encoding: str | None = None) -> str:
    """Returns the file's text, with line feeds between its lines."""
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
    """Yields lines as they arrive, so that a person at a terminal gets each answer at once."""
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
    """Splits only at line feeds. `str.splitlines` takes U+2028 too, which would shift later pairs."""
    return text.removesuffix("\n").split("\n") if text else []


def bounded_lines(text: str, name: object) -> list[str]:
    """Splits the text into lines, and raises `InputError` if one is too long."""
    lines = split_lines(text)
    if len(longest := max(lines, key=len, default="")) > LONGEST_LINE:
        raise past_limit("this line", LONGEST_LINE, "characters", name, lines.index(longest) + 1)
    return lines
