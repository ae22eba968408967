"""Memory, compilation, and the way to a GPU."""

import os
import re
import subprocess
import sys
import warnings

import jax
import numpy as np
import pytest
from jax.experimental import serialize_executable
from small_runs import SETTINGS
from stages import MODELS, Setup
from twins import users_options

from metla_jax import InputError, read_corpus, train
from metla_jax.search import cache, memory
from metla_jax.search.devices import chain_mesh
from metla_jax.search.pacing import Cooling
from metla_jax.search.population import programs
from metla_jax.search.sizing import Footprint, Spread
from metla_jax.training.cluster.hardware import Hardware

GIB = 1 << 30


@pytest.fixture(scope="module")
def french(root):
    return root / "corpora/french/train.tsv"


@pytest.fixture(scope="module", params=MODELS)
def setup(request, french):
    return Setup.of(request.param, french, steps=20, metla3={"contexts": 23})


def arguments_of(start, setup, plan):
    shared = np.arange(plan.spread.places, dtype=np.uint32), setup.stage.landscape(plan), np.uint32([1, 2])
    population = jax.eval_shape(start, *shared)
    stretch = plan.stretch(Cooling(0, plan.steps), 1, False)
    return shared, (population, *shared, stretch), (population, *shared, stretch)


def test_every_program_lowers_for_cuda_with_no_trip_to_the_host(setup, monkeypatch):
    monkeypatch.setattr("metla_jax.search.sizing.is_cpu", lambda: False)
    plan = setup.plan(chains=8192, devices=2)
    jitted = programs(chain_mesh(2), plan.spread.width, plan.method)
    for program, arguments in zip(jitted, arguments_of(jitted.start, setup, plan), strict=True):
        text = jax.export.export(program, platforms=["cuda"])(*arguments).mlir_module()
        assert not re.search("callback|infeed|outfeed|all_gather|all_reduce", text)
        assert ("stablehlo.while" in text) >= (program is jitted.advance)
        assert bool(re.search("aliasing_output|buffer_donor", text)) == (program is not jitted.start)


def test_selection_across_devices_is_one_exchange(setup):
    plan = setup.plan(chains=6, devices=2)
    jitted = programs(chain_mesh(2), plan.spread.width, plan.method)
    text = jitted.select.lower(*arguments_of(jitted.start, setup, plan)[-1]).as_text()
    assert len(re.findall(r"stablehlo\.(all_|collective_)", text)) == 1


def test_the_estimate_of_memory_covers_what_xla_allocates(setup):
    plan = setup.plan(chains=4096)
    jitted = programs(chain_mesh(1), plan.spread.width, plan.method)
    _, *arguments = arguments_of(jitted.start, setup, plan)
    analyses = [
        program.lower(*given)
        .compile(users_options() | {"xla_backend_optimization_level": 0})
        .memory_analysis()
        for program, given in zip(jitted[1:], arguments, strict=True)
    ]
    allocated = max(a.argument_size_in_bytes + a.temp_size_in_bytes for a in analyses)
    assert (
        allocated
        < memory.device_bytes(plan.spread, setup.stage.footprint._replace(copies=plan.genome_copies))
        < 3 * allocated
    )


@pytest.mark.parametrize(("model", "most"), [("metla1", 3), ("metla2", 3), ("metla3", 5)])
def test_a_run_compiles_only_a_few_programs(short_pairs, tmp_path, monkeypatch, model, most):
    """A program that another test has left in the cache counts as if it were compiled."""

    def count(event, _seconds, fun_name=None, **_):
        if event.endswith("backend_compile_duration"):
            compiled.append(fun_name)

    def counting_load(code, *arguments, **options):
        compiled.append("temperatures" if b"jit_temperatures" in code else "loaded")
        return load_program(code, *arguments, **options)

    compiled, load_program = [], serialize_executable.deserialize_and_load
    monkeypatch.setattr(serialize_executable, "deserialize_and_load", counting_load)
    jax.clear_caches()
    jax.monitoring.register_event_duration_secs_listener(count)
    try:
        train(read_corpus(short_pairs), tmp_path, model=model, checkpoint_interval=0.01, **SETTINGS)
    finally:
        jax.monitoring.unregister_event_duration_listener(count)
    searches = [name for name in compiled if "temperatures" not in name]
    assert 2 <= len(searches) <= most, compiled
    assert len(compiled) - len(searches) <= 1 + (model == "metla3"), "a stage has one schedule"


@pytest.mark.parametrize("device", [None, 2 * GIB])
@pytest.mark.parametrize("genome", [3_000, 2_000_000])
def test_too_many_chains_are_refused_with_the_most_that_fit(device, genome):
    hardware, footprint = Hardware(2, 1, memory.Memory(16 * GIB, device)), Footprint(genome, 6 * genome, 1000)
    with pytest.raises(InputError, match=r"10,000,000 chains need about .* GiB") as refusal:
        hardware.spread(10**7, footprint)
    most = int(re.search(r"--chains (\d+)", str(refusal.value))[1])
    assert (
        hardware.spread(most, footprint).chains
        == hardware.spread(10**7, footprint, may_shrink=True).chains
        == most
    )
    with pytest.raises(InputError):
        hardware.spread(most + (2048 if most > 2048 else 1), footprint)


@pytest.mark.usefixtures("unoptimised")
def test_a_default_run_shrinks_to_the_memory_and_a_refused_one_leaves_no_result(
    french, tmp_path, monkeypatch
):
    monkeypatch.setattr(memory, "_host_bytes", lambda: 640 << 20)
    monkeypatch.setattr(memory, "_BLOCK_BYTES", 0)
    monkeypatch.setattr(memory, "_HOST_COPIES", 400)
    with pytest.raises(InputError, match="The largest size that fits is --chains") as refusal:
        train(read_corpus(french), tmp_path, model="metla1", chains=1024, progress=pytest.fail)
    chains = train(read_corpus(french), tmp_path, model="metla1", steps=2).summary["settings"]["chains"]
    assert f"--chains {chains}." in str(refusal.value)


@pytest.mark.parametrize(
    ("chains", "devices", "processes"), [(1, 8, 1), (2, 4, 16), (64, 48, 1), (70_001, 3, 2)]
)
def test_a_spread_has_room_for_every_chain_in_every_process(chains, devices, processes):
    spread = Spread.of(chains, devices, 256, processes)
    assert chains <= spread.places <= max(1.05 * chains, processes)
    assert spread.devices % processes == 0 and spread.devices <= devices * processes and spread.width <= 256


def test_an_entry_of_jax_s_that_was_cut_short_is_removed_without_a_warning(recwarn):
    assert cache.tidy_cache() == ""
    (entry := cache.private_folder() / "jit_cut-0-cache").write_bytes(b"half")
    with cache.jax_cache_in(entry.parent):
        warnings.warn(
            "Error reading persistent compilation cache entry for 'jit_cut': truncated", stacklevel=1
        )
        warnings.warn("something else", stacklevel=1)
    assert not entry.exists()
    assert [str(warning.message) for warning in recwarn] == ["something else"]


@pytest.mark.usefixtures("unoptimised")
def test_the_cache_is_private_is_used_and_mends_itself(tmp_path):
    def run():
        settings = "model='metla1', chains=2, steps=1, metla1={'depth': 1}"
        program = f"import metla_jax; metla_jax.train([('a', 'b')], {settings})"
        environment = {**os.environ, "XDG_CACHE_HOME": str(tmp_path), "JAX_LOG_COMPILES": "1"}
        done = subprocess.run(
            [sys.executable, "-c", program], env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0 and "Error reading" not in done.stderr, done.stderr
        return done.stderr

    folder = tmp_path / "metla-jax"
    assert "Finished XLA compilation" in run()
    assert folder.stat().st_mode & 0o777 == 0o700
    assert "Finished XLA compilation" not in run()
    (entry,) = folder.glob("*_start-*-cache")
    entry.write_bytes(entry.read_bytes()[:100])
    run()
    assert entry.stat().st_size > 100
    entry.unlink()
    folder.chmod(0o777)
    assert "others can write to" in run()
    assert not entry.exists()
