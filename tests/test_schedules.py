"""Cooling follows an Optax schedule, whose values stay with the run."""

import json
import signal

import numpy as np
import optax
import pytest

from metla_jax import InputError, train
from metla_jax.search import schedules
from metla_jax.search.pacing import Cooling
from metla_jax.training.run.progress import read_history

PAIRS = [("red house", "casa roja"), ("house", "casa"), ("red", "roja")]
SETTINGS = {"model": "metla1", "chains": 8, "steps": 500}
HOT_THEN_FROZEN = optax.join_schedules([optax.constant_schedule(500.0), optax.constant_schedule(0.0)], [250])


def test_the_default_is_an_exponential_decay_that_a_deadline_only_hastens():
    expected = np.geomspace(0.7, 0.05, 1001)
    assert schedules.exponential(0.7, 0.05, Cooling(0, 1000))[:1001] == pytest.approx(expected, rel=1e-5)
    hastened = schedules.exponential(0.7, 0.05, Cooling(400, 1000).ending_at(600))
    assert hastened[:201] == pytest.approx(expected[400::3], rel=1e-5)


@pytest.mark.parametrize(
    "schedule",
    [
        optax.cosine_decay_schedule(2.0, 7000),
        optax.constant_schedule(0.3),
        lambda step: 1 if step % 3 else 0.5,
    ],
)
def test_each_step_gets_exactly_its_temperature(schedule):
    values, wanted = np.array(schedules.sampled(schedule, 9000)), [0, 1, 2, 3, 1999, 4095]
    for first in 0, 4905:
        temperatures = schedules.tabulated(values, Cooling(first, 9000))
        assert temperatures[wanted] == pytest.approx([float(schedule(first + at)) for at in wanted], rel=1e-5)


def test_a_schedule_rules_the_search_and_its_values_resume_and_repeat_it(tmp_path):
    def interrupt(now):
        if now.step == 100:
            signal.raise_signal(signal.SIGINT)

    seen, first, second = [], tmp_path / "first", tmp_path / "second"
    train(PAIRS, first, schedule=HOT_THEN_FROZEN, progress=seen.append, **SETTINGS)
    hot, frozen = (
        [now.acceptance for now in seen if low < now.step < high] for low, high in [(9, 249), (300, 500)]
    )
    assert min(hot) > 0.95 > 0.8 > np.mean(frozen)
    summary = (first / "summary.json").read_text()
    assert json.loads(summary)["settings"]["schedule"] == [500] * 250 + [0] * 251
    assert summary.count("\n") < 150

    with pytest.raises(KeyboardInterrupt):
        train(PAIRS, second, schedule=HOT_THEN_FROZEN, progress=interrupt, **SETTINGS)
    with pytest.raises(InputError, match="the schedule has changed"):
        train(PAIRS, second, resume=True, schedule=optax.constant_schedule(1.0))
    with pytest.raises(InputError, match="schedule has other values"):
        train(PAIRS, second, resume=True, schedule=[1.0, 0.1])
    train(PAIRS, second, resume=True)
    train(PAIRS, second, resume=True, schedule=HOT_THEN_FROZEN)
    usual = train(PAIRS, tmp_path / "usual", config=first / "summary.json", start_temperature=2.0)
    assert usual.summary["settings"]["schedule"] is None
    again = train(PAIRS, config=tmp_path / "usual/summary.json", schedule=HOT_THEN_FROZEN)
    assert again.summary["settings"] == json.loads(summary)["settings"]
    train(PAIRS, tmp_path / "third", config=first / "summary.json")
    energies = [
        read_history(run / "history.tsv")["metla1"]["best_energy"]
        for run in (first, second, tmp_path / "third")
    ]
    assert energies[0] == energies[1] == energies[2] and len(set(energies[0])) > 1


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"schedule": lambda step: 1 - step / 100}, r"gives -0\.0\d+ at step 101"),
        ({"schedule": lambda step: float("nan")}, "gives nan at step 0"),
        ({"schedule": lambda step: None}, "gives None at step 0"),
        ({"schedule": 0.5}, "schedule cannot be 0.5"),
        ({"schedule": [1, "cold"]}, "a value of schedule cannot be 'cold'"),
        ({"schedule": HOT_THEN_FROZEN, "end_temperature": 0.1}, "takes the place of"),
        ({"schedule": [1, 0], "search": "tabu"}, "'tabu' follows no schedule"),
    ],
)
def test_a_bad_schedule_is_named(settings, message):
    with pytest.raises(InputError, match=message):
        train(PAIRS, **SETTINGS, **settings)
