"""Reads a corpus whose sides are in two files or two folders: lines, subtitles or verses."""

import os
from pathlib import Path

from metla_jax.corpus.files.decoding import decode
from metla_jax.corpus.files.opening import STANDARD_INPUT, PathLike, name_of, read_input, suffix_of
from metla_jax.corpus.formats.aligned import read_aligned
from metla_jax.corpus.formats.recognising import HEAD, check_plain_lines, one_sided_format
from metla_jax.corpus.formats.subtitles import read_subtitles
from metla_jax.corpus.formats.usfm import SUFFIXES, read_usfm
from metla_jax.corpus.pairs import no_pairs
from metla_jax.corpus.tables.languages import language_of_tag
from metla_jax.corpus.tables.options import Options
from metla_jax.corpus.tables.table import Notes, Side, Table
from metla_jax.errors import InputError

TWO_FILES = {"aligned": "two aligned files", "subtitles": "subtitles", "usfm": "USFM"}


def read_two(source: PathLike, target: PathLike, options: Options, notes: Notes) -> tuple[Table, str]:
    """Returns a table with a column for each file or folder, and the name of their format."""
    names = name_of(source), name_of(target)
    if names == (STANDARD_INPUT, STANDARD_INPUT):
        raise InputError("only one of the two files can be standard input")
    sides = [_texts(path, options, notes) for path in (source, target)]
    formats = [options.format or _format(texts, name) for texts, name in zip(sides, names, strict=True)]
    if formats[0] != formats[1]:
        kinds = ["plain lines" if format == "aligned" else TWO_FILES[format] for format in formats]
        cause = f"this holds {kinds[0]}, but {names[1]} holds {kinds[1]}"
        raise InputError(cause, "Give both sides in the same format.", file=names[0])
    if formats[0] == "usfm":
        rows = read_usfm(sides, names, notes)
    else:
        texts = [side[name] for side, name in zip(sides, names, strict=True)]
        if formats[0] == "aligned":
            return read_aligned(texts, names, options, notes), TWO_FILES["aligned"]
        rows = read_subtitles(texts, names, notes)
    if not rows:
        raise no_pairs(notes)
    # As in film.fr.srt.
    languages = (language_of_tag(suffix_of(name.removesuffix(".gz").rpartition(".")[0])) for name in names)
    columns = [Side(name, language=language) for name, language in zip(names, languages, strict=True)]
    return Table(columns, rows), TWO_FILES[formats[0]]


def books_in(folder: PathLike) -> list[Path]:
    """Lists the USFM files of a folder. The list is empty for anything but a folder that can be read."""
    try:
        names = sorted(os.listdir(folder))  # noqa: PTH208
    except OSError:
        return []
    return [Path(folder, name) for name in names if suffix_of(name) in SUFFIXES and name[0] != "."]


def _texts(path: PathLike, options: Options, notes: Notes) -> dict[str, str]:
    """Returns the text of a file, or of each book in a folder, by the file's name."""
    books: list[PathLike] = [*books_in(path)] if options.format in (None, "usfm") else []
    return {
        name_of(file): decode(read_input(file), name_of(file), options.encoding, tell=notes.messages.append)
        for file in books or [path]
    }


def _format(texts: dict[str, str], name: str) -> str:
    if name not in texts:
        return "usfm"
    if not texts[name].strip():
        raise InputError("the file is empty", "Write one sentence on each line.", file=name)
    if format := one_sided_format(texts[name][:HEAD], name):
        return format
    check_plain_lines(texts[name][:HEAD], name)
    return "aligned"
