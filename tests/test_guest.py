"""Training is a good guest in another program, and on a machine that is not like ours."""

import errno
import json
import logging
import os
import subprocess
import sys
from pathlib import Path

import jax
import jax.numpy as jnp
import pytest

from metla_jax import InputError, train
from metla_jax.corpus.files.locking import locked
from metla_jax.search import compiler

PAIRS = [("red house", "casa roja"), ("house", "casa"), ("red", "roja")]
SETTINGS = {"model": "metla1", "chains": 8, "steps": 500}
HOST_PROGRAM = """
import json, sys, jax, metla_jax
pairs, settings, modes = json.loads(sys.argv[1])
for name, value in modes.items():
    jax.config.update(name, value)
before, seen = dict(jax.config.values), set()
def users_function(step):
    return jax.numpy.ones(3) * step
def progress(now):
    seen.add(str(jax.jit(users_function)(jax.device_put(1.0)).dtype))
rules = metla_jax.train(pairs, progress=progress, **settings).rules
jax.jit(lambda: users_function(2.0))()
changed = [name for name, value in jax.config.values.items() if before.get(name, value) != value]
print(json.dumps([rules, sorted(seen), changed]))
"""


def test_train_works_in_the_caller_s_modes_and_leaves_them_and_the_cache_to_the_caller(tmp_path):
    modes = {
        "jax_enable_x64": True,
        "jax_numpy_dtype_promotion": "strict",
        "jax_numpy_rank_promotion": "raise",
        "jax_transfer_guard": "disallow",
        "jax_debug_nans": True,
    }
    command = sys.executable, "-c", HOST_PROGRAM, json.dumps([PAIRS, SETTINGS, modes])
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path)}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    rules, types_in_the_callback, changed = json.loads(done.stdout)
    assert rules == train(PAIRS, **SETTINGS).rules
    assert (types_in_the_callback, changed) == (["float64"], ["jax_num_cpu_devices"])
    kept = {entry.name.partition("-")[0] for entry in (tmp_path / "metla-jax").iterdir()}
    assert kept == {"compiled_start", "compiled_advance", "compiled_select", "compiled_temperatures"}


def test_jax_s_own_cache_is_lent_our_folder_only_while_our_programs_compile(tmp_path, monkeypatch):
    """That is the way of a GPU, and of a processor that is not known, as on Windows and macOS."""
    from metla_jax.search import executables

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(executables, "_surroundings", lambda: "")
    monkeypatch.setattr(executables, "_has_used_jax_cache", False)
    before = dict(jax.config.values)
    program = executables.compiled(jax.jit(jnp.cumsum), (jnp.arange(7),), jax.devices()[:1])
    assert program(jnp.arange(7))[-1] == 21 and jax.config.values == before
    jax.jit(jnp.cumprod)(jnp.arange(7))
    assert {entry.name.partition("-")[0] for entry in (tmp_path / "metla-jax").iterdir()} == {"jit_cumsum"}


@pytest.mark.parametrize(
    ("change", "left"),
    [({"xla_cpu_renamed": True}, 4), ({"xla_disable_hlo_passes": "cse_barrier_expander,renamed"}, 0)],
)
def test_an_option_that_xla_refuses_is_dropped_with_one_warning(monkeypatch, caplog, change, left):
    def compile_unless_renamed(options):
        if "renamed" in str((options or {}).get("xla_disable_hlo_passes")):
            raise jax.errors.JaxRuntimeError("INTERNAL: Unsupported instruction opcode: opt-barrier")
        return compile_really(lowered, options)

    lowered, compile_really = jax.jit(jnp.negative).lower(1), jax.stages.Lowered.compile
    monkeypatch.setattr(jax.stages.Lowered, "compile", lambda _, options: compile_unless_renamed(options))

    monkeypatch.setattr(compiler, "_CPU_OPTIONS", compiler._CPU_OPTIONS | change)
    monkeypatch.setattr(compiler, "_refused", set())
    monkeypatch.setattr(logging.Logger, "callHandlers", lambda _, record: caplog.handler.emit(record))
    assert [compiler.compile_tuned(lowered)(3) for _ in range(2)] == [-3, -3]
    assert len(compiler.compiler_options()) == left
    assert caplog.text.count("may be several times slower") == 1 and next(iter(change)) in caplog.text


def test_the_rules_are_the_same_without_any_option(monkeypatch):
    tuned = train(PAIRS, **SETTINGS).rules
    monkeypatch.setattr(compiler, "_CPU_OPTIONS", {"xla_cpu_renamed": True})
    monkeypatch.setattr(compiler, "_refused", set())
    assert train(PAIRS, **SETTINGS).rules == tuned and compiler._refused == {"xla_cpu_renamed"}


def test_a_run_says_which_kind_of_device_it_uses(metla, write, tmp_path):
    pairs = write("pairs.tsv", "".join(f"{source}\t{target}\n" for source, target in PAIRS))
    options = (f"--{name}={value}" for name, value in SETTINGS.items())
    assert "8 chains on 2 devices (CPU)" in metla("train", pairs, "-o", tmp_path / "run", *options).err


@pytest.mark.filterwarnings("ignore:flock not supported")
@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK])
def test_without_flock_a_lock_that_is_left_is_named_and_removing_it_helps(tmp_path, monkeypatch, number):
    def no_flock(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", no_flock)
    with locked(tmp_path, "in use", "Wait."):
        left = {file: file.read_bytes() for file in tmp_path.iterdir()}
    for file, content in left.items():  # As a kill on another machine of a cluster leaves them.
        file.write_bytes(content)
    with pytest.raises(
        InputError, match=r"another run is using this folder.* after a kill, remove"
    ) as refusal:
        train(PAIRS, tmp_path, resume=True, **SETTINGS)
    Path(str(refusal.value).rpartition("remove ")[2]).unlink()
    assert train(PAIRS, tmp_path, resume=True, **SETTINGS).translate("Red house") == "Casa roja"
