"""A run survives being stopped, killed, or short of disk."""

import errno
import json
import logging
import random
import shutil
import signal
import subprocess
import sys
import time
import zipfile

import pytest
from small_runs import CONFIG, SETTINGS

from metla_jax import InputError, load, read_corpus, train
from metla_jax.search.records import Record


@pytest.fixture(scope="module")
def corpus(short_pairs):
    return read_corpus(short_pairs)


@pytest.fixture(scope="module")
def undisturbed(corpus, tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    train(corpus, folder, **SETTINGS)
    return folder


def stop_in(stage, corpus, folder, fraction=0.3, **settings):
    def interrupt(now):
        if now.stage == stage and now.fraction >= fraction and not asked:
            asked.append(signal.raise_signal(signal.SIGINT))

    asked = []
    with pytest.raises(KeyboardInterrupt):
        train(corpus, folder, progress=interrupt, **{**SETTINGS, **settings})


@pytest.fixture(scope="module")
def _stopped_once(corpus, tmp_path_factory):
    folder = tmp_path_factory.mktemp("stopped")
    stop_in("metla1", corpus, folder)
    return folder


@pytest.fixture
def stopped(_stopped_once, tmp_path):
    return shutil.copytree(_stopped_once, tmp_path / "run")


def contents(folder, pattern="*"):
    return {
        str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob(pattern) if path.is_file()
    }


def history(folder):
    version, titles, *rows = (line.split("\t") for line in (folder / "history.tsv").read_text().splitlines())
    assert version == ["# metla-history 1"]
    return [[row[titles.index(title)] for title in ("stage", "step", "best_energy")] for row in rows]


def test_stopped_in_every_stage_and_moved_between_devices_it_ends_as_if_undisturbed(
    corpus, undisturbed, tmp_path
):
    for stage, fraction, devices in (
        ("metla1", 0.3, 1),
        ("metla1", 1, 2),
        ("metla2", 0.3, 1),
        ("metla3", 0.3, 1),
        ("distilling", 0.3, 2),
    ):
        stop_in(stage, corpus, tmp_path, fraction, resume=True, devices=devices)
        assert "chat" in load(tmp_path).translate("The cat.")
        assert not (tmp_path / "summary.json").exists()
    train(corpus, tmp_path, resume=True)
    assert contents(tmp_path, "*.rules") == contents(undisturbed, "*.rules")
    assert history(tmp_path) == history(undisturbed)
    rows = {"metla1": 100, "metla2": 3, "metla3": 3, "distilling": 3}
    assert [stage for stage, *_ in history(tmp_path)] == [stage for stage in rows for _ in range(rows[stage])]


def test_killed_at_random_moments_and_by_sigterm_it_ends_as_if_undisturbed(
    short_pairs, undisturbed, tmp_path
):
    command = [sys.executable, "-m", "metla_jax", "train", short_pairs, "-o", tmp_path]
    config = tmp_path / "settings.toml"
    config.write_text(CONFIG)
    options = "--config", config, "--checkpoint-interval", "0.01", "--resume"
    moments = random.Random(0)
    for number, lines in (signal.SIGTERM, 1), (signal.SIGKILL, 3), (signal.SIGKILL, 7):
        with subprocess.Popen([*command, *options], stderr=subprocess.PIPE, text=True) as process:
            progress = (line for line in process.stderr if "moves/s" in line)
            for _ in range(lines):
                next(progress)
            time.sleep(moments.random() / 100)
            process.send_signal(number)
            last_words = process.stderr.read()
        assert process.returncode == (143 if number == signal.SIGTERM else -number)
        assert ("--resume goes on from here" in last_words) == (number == signal.SIGTERM)
        assert load(tmp_path).translate("The cat.")
    subprocess.run([*command, *options], check=True)
    assert contents(tmp_path, "*.rules") == contents(undisturbed, "*.rules")


def test_a_stop_while_finished_stages_are_read_back_keeps_the_later_stage(corpus, tmp_path, undisturbed):
    def interrupt(record):
        if record.getMessage().startswith("Learning metla1"):
            signal.raise_signal(signal.SIGINT)

    stop_in("metla3", corpus, tmp_path)
    log = logging.getLogger("metla_jax")
    log.setLevel(logging.INFO)
    log.addFilter(interrupt)
    try:
        with pytest.raises(KeyboardInterrupt):
            train(corpus, tmp_path, resume=True)
    finally:
        log.removeFilter(interrupt)
    assert "model metla3" in load(tmp_path).rules
    train(corpus, tmp_path, resume=True)
    assert history(tmp_path) == history(undisturbed)


def test_a_job_succeeds_on_a_finished_run_whose_rules_have_been_moved(
    metla, short_pairs, undisturbed, tmp_path
):
    run = shutil.copytree(undisturbed, tmp_path / "run")
    (run / "grammar.rules").unlink()
    result = metla("train", short_pairs, "-o", run, "--resume")
    assert (result.status, "grammar.rules: there is no such file" in result.err) == (0, True)


def test_resume_does_nothing_to_a_finished_run(corpus, undisturbed):
    before = {path: path.stat().st_mtime_ns for path in undisturbed.rglob("*")}
    again = train(corpus, undisturbed, resume=True, progress=pytest.fail, **SETTINGS)
    assert again.rules == load(undisturbed).rules
    assert again.summary == json.loads((undisturbed / "summary.json").read_text())
    assert before == {path: path.stat().st_mtime_ns for path in undisturbed.rglob("*")}
    with pytest.raises(InputError, match="seed was 2 and is now 3"):
        train(corpus, undisturbed, resume=True, seed=3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"chains": 8, "steps": 5}, "chains was 7 and is now 8, steps was 600 and is now 5"),
        ({"metla1": {"rules": 4}}, r"metla1\.rules was 8 and is now 4"),
        ({"time_limit": 60}, "time_limit was not set and is now 60"),
        ({"model": "metla1"}, "model was auto and is now metla1"),
        ({"survival": 0.9}, r"survival was 0\.9 and then 1\.0 and is now 0\.9"),
        ({"resume": False}, "holds an unfinished run. Add --resume"),
    ],
)
def test_a_change_is_refused_by_name(corpus, stopped, change, message):
    before = contents(stopped, "[!.]*")
    with pytest.raises(InputError, match=message):
        train(corpus, stopped, **{**SETTINGS, "resume": True, **change})
    assert contents(stopped, "[!.]*") == before


def test_a_changed_corpus_is_refused(corpus, stopped):
    with pytest.raises(InputError, match=r"the corpus has changed: .* this run read from .*train\.tsv"):
        train(list(corpus)[1:], stopped, resume=True)


def test_two_runs_cannot_share_a_folder(corpus, tmp_path):
    def start_another(_):
        train(corpus, tmp_path, resume=True, **SETTINGS)

    with pytest.raises(InputError, match="another run is using this folder"):
        train(corpus, tmp_path, progress=start_another, **SETTINGS)


def test_edits_to_a_stopped_run_s_rules_are_kept(corpus, stopped, undisturbed):
    edited = (stopped / "grammar.rules").read_text() + "# My note.\n"
    (stopped / "grammar.rules").write_text(edited)
    train(corpus, stopped, resume=True)
    assert (stopped / "grammar.edited-1.rules").read_text() == edited
    assert load(stopped).rules == load(undisturbed).rules


def test_resume_does_not_take_over_rules_that_no_run_wrote(corpus, write):
    with pytest.raises(InputError, match="already holds a result"):
        train(corpus, write("grammar.rules", "mine").parent, resume=True, **SETTINGS)


def test_a_full_disk_leaves_the_last_checkpoint_whole(corpus, stopped, undisturbed, monkeypatch, caplog):
    def run_out_of_room(_record, file):
        file.write(b"half a record")
        raise OSError(errno.ENOSPC, "No space left on device")

    before = contents(stopped / "checkpoint")
    monkeypatch.setattr("logging.Logger.callHandlers", lambda _, record: caplog.handler.emit(record))
    with monkeypatch.context() as patch:
        patch.setattr(Record, "write", run_out_of_room)
        stop_in("metla3", corpus, stopped, resume=True)
    assert contents(stopped / "checkpoint") == before
    assert "cannot be saved (No space left on device)" in caplog.text
    assert "best rules so far" not in caplog.text
    assert train(corpus, stopped, resume=True).rules == load(undisturbed).rules


@pytest.mark.parametrize(
    "damage", [lambda data: data[:-99], lambda data: b"", lambda data: data[:900] + data[999:]]
)
def test_a_damaged_checkpoint_is_named(corpus, stopped, damage):
    path = stopped / "checkpoint/metla1.npz"
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match=r"metla1\.npz: this checkpoint is damaged"):
        train(corpus, stopped, resume=True)


def test_a_checkpoint_from_a_later_release_is_named(corpus, stopped):
    with zipfile.ZipFile(stopped / "checkpoint/run.npz", "w") as archive:
        archive.writestr("header.json", '{"format": 2}')
    with pytest.raises(InputError, match=r"has format 2.*Upgrade"):
        train(corpus, stopped, resume=True)


@pytest.mark.parametrize(
    ("sample", "stage"),
    [
        ("stopped-1-metla1", "metla1"),
        ("stopped-1-metla2", "metla2"),
        ("stopped-1-metla3", "distilling"),
        ("stopped-1-metla4", "classes"),
        ("stopped-1-placeholders", "metla1"),
    ],
)
def test_the_stored_checkpoints_go_on_from_where_they_stopped(root, tmp_path, sample, stage):
    run, seen = shutil.copytree(root / "tests/samples" / sample, tmp_path / "run"), []
    before = history(run)
    corpus = root / "tests/samples" / f"{sample.partition('-metla')[0]}.tsv"
    translator = train(read_corpus(corpus), run, resume=True, progress=seen.append)
    assert (seen[0].stage, seen[0].step) == (stage, int(before[-1][1]) + 1)
    assert seen[0].best_energy == pytest.approx(float(before[-1][2]), rel=0.2)
    assert history(run)[: len(before)] == before
    assert seen[-1].best_energy <= float(before[-1][2]) * 1.2 and translator.summary["exact"] > 20
    assert not list(run.glob("*edited*"))
