"""A command's lines go to standard output, or to a file that it writes as UTF-8 whatever the shell does."""

import contextlib
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Annotated, BinaryIO

from typer import Option

from metla_jax.corpus.files.replacing import replacing
from metla_jax.errors import InputError
from metla_jax.rules.files import RULES_FILE, TREES_FILE
from metla_jax.training.run.folder import CHECKPOINT_FOLDER, HISTORY_FILE, RUN_DATA_FILE, SUMMARY_FILE

_OPEN_FILE = re.compile(r"/dev/(stderr|fd/\d+)")

OutputFile = Annotated[
    Path | None,
    Option(
        "--output", "-o", metavar="FILE", help="Write to this file, in UTF-8. By default, standard output."
    ),
]


@contextlib.contextmanager
def writing_lines(output: Path | None, inputs: Iterable[Path | None]) -> Iterator[Callable[[str], object]]:
    """Yields a function that writes one line. A file that exists is replaced only once all are written.

    It refuses to replace one of the `inputs`, among which None and - stand for standard input.
    """
    if output is None or output.as_posix() in ("-", "/dev/stdout", "/dev/fd/1"):
        yield lambda line: print(line, flush=True)
        return
    if output.is_dir() or not output.absolute().parent.is_dir():
        cause = "this is a folder" if output.is_dir() else "the folder for this file does not exist"
        raise InputError(cause, "Name a file in a folder that exists.", file=output)
    if output.is_file() and any(_is_same(output, file) for file in inputs):
        raise InputError("the output would replace this input", "Choose another name.", file=output)
    if output.is_file() and _is_part_of_a_run(output.resolve()):
        raise InputError(
            "the output would replace rules, or a part of a run", "Choose another name.", file=output
        )
    with contextlib.ExitStack() as stack:
        try:
            file: BinaryIO
            # A device, a pipe or an open file cannot be replaced.
            if output.exists() and (not output.is_file() or _OPEN_FILE.fullmatch(str(output))):
                file = stack.enter_context(output.open("ab"))
            else:
                if output.exists():
                    output.open("r+b").close()  # This respects a file that is read-only.
                file = stack.enter_context(replacing(output.resolve()))
                with contextlib.suppress(OSError):
                    shutil.copymode(output, file.name)
        except OSError as error:
            raise InputError(f"the file cannot be written ({error.strerror})", file=output) from None
        yield lambda line: file.write(f"{line}\n".encode(errors="replace"))


def _is_part_of_a_run(file: Path) -> bool:
    if file.suffix == ".rules":
        return True
    if file.parent.name == CHECKPOINT_FOLDER:
        return _is_run(file.parent.parent)
    return file.name in (SUMMARY_FILE, HISTORY_FILE, RUN_DATA_FILE) and _is_run(file.parent)


def _is_run(folder: Path) -> bool:
    return any((folder / name).exists() for name in (RULES_FILE, TREES_FILE))


def _is_same(output: Path, file: Path | None) -> bool:
    try:
        status = os.fstat(sys.stdin.fileno()) if file is None or str(file) == "-" else file.stat()
        return os.path.samestat(output.stat(), status)
    except OSError:
        return False
