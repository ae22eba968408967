"""The examples in docstrings run in an empty folder, with a small `translator` at hand."""

import os

import pytest

RULES = """\
metla-rules 4
model patterns
[patterns]
the red house -> la casa roja
the dog -> el perro
"""


@pytest.fixture(scope="session", autouse=True)
def _scratch_compilation_cache(tmp_path_factory):
    """The workers of one run of the tests share this cache, and so do the processes that they start."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    os.environ["XDG_CACHE_HOME"] = str(shared / "cache")


@pytest.fixture(autouse=True)
def _example_surroundings(request):
    if isinstance(request.node, pytest.DoctestItem):
        from metla_jax import Translator

        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
        request.getfixturevalue("doctest_namespace")["translator"] = Translator(RULES)
