"""Runs in several processes, on the loopback interface only."""

import ipaddress
import json
import os
import signal
import socket
import subprocess
import sys
import threading

import psutil
import pytest
from small_runs import CONFIG, SETTINGS

from metla_jax import load, read_corpus, train


@pytest.fixture(scope="module")
def expected(short_pairs):
    """One model serves most tests here. The Slurm tasks go through every stage, on four devices in all."""
    return train(read_corpus(short_pairs), model="metla1", devices=1, **SETTINGS).rules


@pytest.fixture
def start(short_pairs, write, unoptimised):
    def start_process(folder, *options, **environment):
        command = [
            sys.executable,
            "-m",
            "metla_jax",
            "train",
            short_pairs,
            "-o",
            folder,
        ]
        arguments = map(str, [*command, "--config", write("settings.toml", CONFIG), *options])
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen(arguments, env={**os.environ, **environment}, **pipes))
        watchdog = threading.Timer(240, started[-1].kill)  # So that a deadlock fails, and does not hang.
        watchdog.daemon = True
        watchdog.start()
        return started[-1]

    started = []
    yield start_process
    for process in started:
        process.kill()
        process.wait()


def free_port(among=(0,)):
    for port in among:
        with socket.socket() as probe:
            try:
                probe.bind(("127.0.0.1", port))
            except OSError:
                continue
            return probe.getsockname()[1]


def addresses():
    shared = "--coordinator", f"127.0.0.1:{free_port()}", "--processes", 2
    return [(*shared, "--process-id", index) for index in range(2)]


def slurm_tasks():
    job = {
        "SLURM_JOB_ID": str(free_port(range(62000, 63000)) - 61440),
        "SLURM_STEP_NODELIST": "127.0.0.[1-2]",
    }
    return [{**job, "SLURM_NTASKS": "2", "SLURM_PROCID": task, "SLURM_LOCALID": task} for task in "01"]


def ends(processes):
    return [(*process.communicate(), process.returncode) for process in processes]


def wait_for_progress(process):
    assert any("moves/s" in line for line in process.stderr)


def test_four_cpu_devices_give_the_same_rules(start, expected, tmp_path):
    ((_, log, status),) = ends([start(tmp_path / "run", "--devices", 4, "--model", "metla1")])
    assert (status, load(tmp_path / "run").rules) == (0, expected)
    assert "7 chains on 4 devices" in log


def test_when_a_process_dies_or_is_stopped_all_stop_and_resume_gives_the_same_rules(
    start, expected, tmp_path
):
    def start_both():
        options = "--model", "metla1", "--resume", "--checkpoint-interval", 0.01, "--devices", 2
        return [start(tmp_path / f"run-{n}", *options, *address) for n, address in enumerate(addresses())]

    for victim in 1, 0:
        processes = start_both()
        wait_for_progress(processes[0])
        for process in processes:
            hosts = [
                ipaddress.ip_address(connection.laddr.ip)
                for connection in psutil.Process(process.pid).net_connections()
            ]
            assert hosts and all((getattr(host, "ipv4_mapped", None) or host).is_loopback for host in hosts)
        processes.pop(victim).kill()
        ((_, log, status),) = ends(processes)
        assert status == 1 and "has died" in log and "--resume" in log and "Traceback" not in log

    processes = start_both()
    wait_for_progress(processes[0])
    processes[1].send_signal(signal.SIGTERM)
    assert [status for *_, status in ends(processes)] == [143, 143]

    (result, log, status), other = ends(start_both())
    assert (status, load(tmp_path / "run-0").rules) == (0, expected)
    assert "going on from step" in log and result.splitlines()[0].endswith("s).")
    assert (other[0], other[2]) == ("", 0) and "moves/s" not in other[1]
    assert not (tmp_path / "run-1").exists()


@pytest.fixture(scope="module")
def expected_of_all_stages(short_pairs):
    return train(read_corpus(short_pairs), devices=1, **SETTINGS).rules


def test_slurm_tasks_find_each_other(start, expected_of_all_stages, tmp_path):
    assert [status for *_, status in ends([start(tmp_path / "run", **task) for task in slurm_tasks()])] == [
        0,
        0,
    ]
    assert json.loads((tmp_path / "run/summary.json").read_text())["machine"]["processes"] == 2
    assert load(tmp_path / "run").rules == expected_of_all_stages
    assert {"metla1", "metla2", "metla3", "distilling"} < {
        f.stem for f in (tmp_path / "run/checkpoint").iterdir()
    }


def test_slurm_tasks_with_their_own_folders_stay_separate_runs(start, tmp_path):
    processes = [
        start(tmp_path / f"{n}", "--model", "metla1", **task) for n, task in enumerate(slurm_tasks())
    ]
    assert [status for *_, status in ends(processes)] == [0, 0]
    summaries = (json.loads((tmp_path / name / "summary.json").read_text()) for name in "01")
    assert [summary["machine"]["processes"] for summary in summaries] == [1, 1]


@pytest.mark.parametrize(
    ("seeds", "message"), [((1, 2), "different corpora or settings"), ((1, 1), "holds a result")]
)
def test_every_process_hears_of_a_refusal(start, write, seeds, message):
    folder = write("grammar.rules", "mine").parent
    processes = [
        start(folder, "--seed", seed, *address) for seed, address in zip(seeds, addresses(), strict=True)
    ]
    assert [(message in log, status) for _, log, status in ends(processes)] == [(True, 2)] * 2


def test_a_port_that_is_taken_is_named(start, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = "--coordinator", f"127.0.0.1:{taken.getsockname()[1]}", "--processes", 2, "--process-id", 0
        ((_, log, status),) = ends([start(tmp_path / "run", *address)])
    assert (status, "cannot be used (Address already in use)" in log) == (2, True)
