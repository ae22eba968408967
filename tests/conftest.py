import io
import os
import signal
import sys
from pathlib import Path
from typing import NamedTuple

import jax
import pytest

# The package is imported inside the fixtures, since jaxtyping 0.3.0 sets its hook after this file has run.
jax.config.update("jax_num_cpu_devices", 2)


class Result(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(scope="session", autouse=True)
def _interruptible():
    """A shell's background job ignores SIGINT, and `train` rightly leaves it ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def unoptimised(monkeypatch):
    """Compiles with the least work, here and in new processes. It suits a search of a few thousand moves."""
    from metla_jax.search import compiler

    monkeypatch.setitem(compiler._CPU_OPTIONS, "xla_backend_optimization_level", 0)
    monkeypatch.setattr("metla_jax.kernels.bits._LONGEST_UNROLL", 1)
    monkeypatch.setenv("XLA_FLAGS", f"{os.environ['XLA_FLAGS']} --xla_backend_optimization_level=0".strip())


@pytest.fixture(scope="session")
def short_pairs(root, tmp_path_factory):
    """`auto` goes through all four searches with these pairs, whose programs several test files share."""
    lines = (root / "corpora/french/train.tsv").read_text().splitlines(keepends=True)
    path = tmp_path_factory.mktemp("corpus") / "train.tsv"
    path.write_text("".join(line for line in lines if len(line.split("\t")[0].split()) <= 8))
    return path


@pytest.fixture
def metla(monkeypatch, capsys):
    """Runs the command in this process."""
    from metla_jax import cli

    def run(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "argv", ["metla", *map(str, arguments)])
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(stdin))))
        with pytest.raises(SystemExit) as stop:
            cli.main()
        return Result(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[1]
