"""A command's lines go to standard output, or to a file that it writes as UTF-8 whatever the shell does."""

import contextlib
import os
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Annotated, BinaryIO

from typer import Option

from metla_jax.corpus.files.replacing import replacing
from metla_jax.errors import InputError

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
    if output is None or str(output) == "-":
        yield lambda line: print(line, flush=True)
        return
    if output.is_dir() or not output.absolute().parent.is_dir():
        cause = "this is a folder" if output.is_dir() else "the folder for this file does not exist"
        raise InputError(cause, "Name a file in a folder that exists.", file=output)
    if output.is_file() and any(_is_same(output, file) for file in inputs):
        raise InputError("the output would replace this input", "Choose another name.", file=output)
    with contextlib.ExitStack() as stack:
        try:
            file: BinaryIO
            if output.exists() and not output.is_file():  # A device or a pipe cannot be replaced.
                file = stack.enter_context(output.open("wb"))
            else:
                if output.exists():
                    output.open("r+b").close()  # This respects a file that is read-only.
                file = stack.enter_context(replacing(output.resolve()))
                with contextlib.suppress(OSError):
                    shutil.copymode(output, file.name)
        except OSError as error:
            raise InputError(f"the file cannot be written ({error.strerror})", file=output) from None
        yield lambda line: file.write(f"{line}\n".encode(errors="replace"))


def _is_same(output: Path, file: Path | None) -> bool:
    try:
        status = os.fstat(sys.stdin.fileno()) if file is None or str(file) == "-" else file.stat()
        return os.path.samestat(output.stat(), status)
    except OSError:
        return False
