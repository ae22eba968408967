"""These settings serve both the tests and the examples in docstrings."""

import gc
import os
from importlib.metadata import version

import pytest

# Most of the tests' time is XLA's compiler, and no result depends on how hard it works. The kernels' twins,
# the tutorial and the trial installs still get all of it, and `XLA_FLAGS= scripts/test` gives it to all.
_OLDER_EMITTERS = " --xla_cpu_use_fusion_emitters=false" * version("jaxlib").startswith("0.10.")
os.environ.setdefault("XLA_FLAGS", f"--xla_backend_optimization_level=1{_OLDER_EMITTERS}")
gc.set_threshold(200_000)  # As the command does.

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
    """An example runs in an empty folder, with a small `translator` at hand."""
    if isinstance(request.node, pytest.DoctestItem):
        from metla_jax import Translator

        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
        request.getfixturevalue("doctest_namespace")["translator"] = Translator(RULES)
