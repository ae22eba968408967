"""The processes of a run join each other through `jax.distributed`."""

import ctypes
import functools
import importlib
import ipaddress
import json
import logging
import os
import re
import signal
import socket
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import NamedTuple

import jax
import numpy as np

from metla_jax.errors import InputError
from metla_jax.search.cache import jax_cache_off
from metla_jax.search.configuration import configured
from metla_jax.search.devices import split_cpu
from metla_jax.search.team import Team, TeamError

__all__ = ["LOST_PROCESS", "SLURM", "Address", "TeamError", "agree", "by_writer", "is_writer", "joined"]

log = logging.getLogger("metla_jax")

SLURM = "slurm"
LOST_PROCESS = (
    "another process of this run has died, or cannot be reached. "
    "Start them all again with --resume, and the run goes on from its last checkpoint."
)
_HEARTBEAT_SECONDS, _FAREWELL_SECONDS = 60, 30
_SLURM_VARIABLES = "SLURM_JOB_ID", "SLURM_STEP_NODELIST", "SLURM_NTASKS", "SLURM_PROCID", "SLURM_LOCALID"
_joined = Team()


class Address(NamedTuple):
    """An address is as the user gave it. Under Slurm the rest is found; the coordinator SLURM finds all."""

    coordinator: str | None = None
    processes: int | None = None
    process_id: int | None = None


@contextmanager
def joined(address: Address, job: str, devices: int | None) -> Iterator[Team]:
    """Joins the run's other processes, if any. It must come before JAX is used.

    Slurm tasks whose `job` differs are separate runs, and part again.
    """
    global _joined
    given = {name: value for name, value in address._asdict().items() if value not in (None, SLURM)}
    found = (Address() if address == Address() else _slurm_address())._replace(**given)
    is_alone = found == Address() or (found.processes == 1 and not address.process_id)
    split_cpu(devices, is_exact=not is_alone)
    _joined = Team()
    # An exchange deadlocks if one process has it from the cache and another has compiled it (JAX 0.12).
    with nullcontext() if is_alone else jax_cache_off():
        if not is_alone:
            _joined = _team_at(found, None if given else job)
        yield _joined


def _team_at(address: Address, job: str | None) -> Team:
    """Connects to the other processes. With a `job`, it leaves them again unless all have the same."""
    if not jax.distributed.is_initialized():
        _connect(address)
    if len({len(jax.local_devices(index)) for index in range(jax.process_count())}) > 1:
        remedy = "Give each equally many GPUs or, on CPUs, the same --devices."
        raise InputError("the processes have different numbers of devices", remedy)
    team = Team(jax.process_count(), jax.process_index())
    if job is None or agree(team, job.encode(errors="replace")):
        return team
    log.info("The other tasks have other pairs, settings or folders, so this one works alone.")
    jax.distributed.shutdown()
    importlib.import_module("jax.extend.backend").clear_backends()  # They would still call the others.
    return Team()


def is_writer() -> bool:
    return _joined.is_writer


def agree(team: Team, data: bytes) -> bool:
    """Tells whether every process has the same bytes."""
    return len({int(checksum[0]) for checksum in team.exchange(np.array([zlib.crc32(data)]))}) == 1


def by_writer(team: Team, action: Callable[[], bytes | None]) -> bytes:
    """Has only the writer act. Every process gets its result, or its refusal."""
    if team.processes == 1:
        return action() or b""
    try:
        reply = b"+" + (action() or b"") if team.is_writer else b""
    except InputError as error:
        reply = b"-" + json.dumps(str(error)).encode()
    if (reply := team.broadcast(reply)).startswith(b"-"):
        raise InputError(json.loads(reply[1:]))
    return reply[1:]


def _slurm_address() -> Address:
    if not all(name in os.environ for name in _SLURM_VARIABLES):
        return Address()
    job, nodes, tasks, task, _ = (os.environ[name] for name in _SLURM_VARIABLES)
    first_node = re.sub(r"\[(\d+)[^]]*\]", r"\1", nodes).split(",")[0]
    port = 61440 + int(job) % 4096  # JAX's own choice.
    return Address(f"{first_node}:{port}", int(os.environ.get("SLURM_STEP_NUM_TASKS", tasks)), int(task))


def _task_gpus() -> list[int] | None:
    """Returns the one GPU to take where Slurm tasks share a node's, and otherwise None."""
    if not (tasks := _slurm_address().processes) or os.environ.get("SLURM_STEP_NUM_NODES") == str(tasks):
        return None
    return [int(os.environ["SLURM_LOCALID"])] if "," in os.environ.get("CUDA_VISIBLE_DEVICES", ",") else None


def _connect(address: Address) -> None:
    coordinator, processes, index = address
    if coordinator is None or processes is None or index is None:
        missing = (
            f"--{name.replace('_', '-')}" for name, value in address._asdict().items() if value is None
        )
        raise InputError(f"a run in several processes also needs {' and '.join(missing)}")
    if not 0 <= index < processes:
        raise InputError(f"--process-id is {index}, with {processes} processes", "They are numbered from 0.")
    host, _, port = coordinator.rpartition(":")
    if not (host and port.isdecimal() and 0 < int(port) < 1 << 16):
        raise InputError(
            f"'{coordinator}' is not an address", "Give process 0's host and a free port: node1:7700."
        )
    is_loopback = _is_loopback(host := host.strip("[]"))
    if index == 0:
        _check_port(host if is_loopback else "", int(port))
    _explain_aborts()
    log.info(f"Process {index} of {processes} is waiting for the others at {coordinator}.")
    try:
        with (
            configured(jax_enable_preemption_service=False),  # It would swallow SIGTERM.
            _gloo_on(host) if is_loopback else nullcontext(),
        ):
            jax.distributed.initialize(
                coordinator,
                processes,
                index,
                local_device_ids=_task_gpus(),
                cluster_detection_method="deactivate",
                coordinator_bind_address=coordinator if is_loopback else None,
                heartbeat_timeout_seconds=_HEARTBEAT_SECONDS,
                shutdown_timeout_seconds=_FAREWELL_SECONDS,
            )
            jax.local_devices()  # This makes the backend, and with it Gloo.
    except RuntimeError as error:
        remedy = "Train before anything else uses JAX."
        raise InputError(f"the other processes cannot be joined ({error})", remedy) from None


def _is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _check_port(host: str, port: int) -> None:
    """Refuses a port that is taken, on which JAX would crash, or which it would share with another run."""
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError as error:
        raise InputError(
            f"port {port} cannot be used ({os.strerror(error.errno or 0)})", "Choose another."
        ) from None


@contextmanager
def _gloo_on(host: str) -> Iterator[None]:
    """Keeps CPU processes from talking through the machine's own address, for which JAX has no option."""
    from jaxlib import _jax

    if not (make := getattr(_jax, "make_gloo_tcp_collectives", None)):
        yield
        return
    _jax.make_gloo_tcp_collectives = functools.partial(make, hostname=host)
    try:
        yield
    finally:
        _jax.make_gloo_tcp_collectives = make


@functools.cache  # Which also keeps the handler alive.
def _explain_aborts() -> object:
    """Says why when process 0 dies, as JAX aborts the others from C++, past Python's handlers."""

    @ctypes.CFUNCTYPE(None, ctypes.c_int)
    def explain(_number: int) -> None:
        os.write(2, f"metla: JAX has given up, most likely because {LOST_PROCESS}\n".encode())
        os._exit(1)

    if os.name == "posix":
        ctypes.CDLL(None).signal(int(signal.SIGABRT), explain)
    return explain
