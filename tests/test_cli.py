import json
import os
import shutil
import subprocess
import sys

import pytest


@pytest.fixture
def sample(root):
    return root / "tests/samples/run-1"


def test_train_then_translate(metla, write, tmp_path):
    source, target = write("en", "red house\nhouse\nred\n"), write("es", "casa roja\ncasa\nroja\n")
    result = metla("train", source, target, "-o", tmp_path / "run", "--chains", 64, "--steps", 500)
    assert result.status == 0
    assert result.out.startswith("3 of 3 training pairs")
    assert "100%" in result.err
    assert metla("translate", tmp_path / "run", stdin=b"Red house!").out == "Casa roja!\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_translate_writes_one_line_for_each_line(metla, sample, write, encoding):
    text = "The man is in Lahore.\r\n\r\nbook\u2028hat\r\nchair".encode(encoding)
    for result in metla("translate", sample, stdin=text), metla("translate", sample, write("in.txt", text)):
        assert [len(line.split()) for line in result.out.split("\n")] == [4, 0, 2, 1, 0]
        assert "Lahore" in result.out


def test_translate_imports_no_array_library_and_writes_utf8_in_any_locale(sample):
    command = [sys.executable, "-X", "importtime", "-m", "metla_jax", "translate", sample]
    environment = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = subprocess.run(command, input="لاہور".encode(), capture_output=True, check=True, env=environment)
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.decode().splitlines()}
    assert done.stdout.decode() == "لاہور\n"
    assert "typer" in imported
    assert not imported & {"jax", "jaxlib", "numpy", "scipy", "sacrebleu"}


def test_evaluate(metla, sample, write, tmp_path):
    test = write("test.tsv", "The man is in the shop.\tadmi, DUKAN men hai\nbook\tpothi\tek kitab\n")
    result = json.loads(metla("evaluate", sample, test, "--json").out)
    assert (result["grammar"]["exact"], result["grammar"]["edit_distance"]) == (50.0, 0.5)
    assert result["baseline"]["chrf"] < result["grammar"]["chrf"] < 100
    assert result["baseline_dictionary"] == "dice"
    assert "word for word" in metla("evaluate", sample, test).out
    alone = shutil.copy(sample / "grammar.rules", tmp_path)
    assert json.loads(metla("evaluate", alone, test, "--json").out)["baseline_dictionary"] == "own"


def test_confidence_follows_a_tab(metla, root):
    result = metla(
        "translate", root / "tests/samples/run-1-metla3", "--confidence", stdin=b"The goat.\nThe yak.\n"
    )
    known, unknown = (float(line.split("\t")[1]) for line in result.out.splitlines())
    assert 0 < unknown < known < 1


def test_corpus(metla, write):
    result = metla("corpus", write("a.tsv", "a  b\tc\nlonely\t\n"), "--reverse")
    assert result.out == "c\ta b\n"
    assert "line 2: skipped" in result.err


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("train missing.tsv -o run", "missing.tsv: there is no such file"),
        ("train empty -o run", "empty: the file is empty"),
        ("train one two -o run", "one has 1 lines, but two has 2"),
        ("train pairs pairs -o run", "pairs: most lines have a tab"),
        ("train pairs -o run --config typo.toml", "typo.toml: there is no setting 'step'"),
        ("train pairs -o run --chains 0", "chains cannot be 0"),
        ("train pairs -o run --processes 2", "also needs --coordinator and --process-id"),
        ("train pairs -o run --processes 2 --process-id 2 --coordinator localhost:1", "numbered from 0"),
        ("train pairs -o run --processes 2 --process-id 0 --coordinator localhost", "is not an address"),
        ("train pairs -o run --devices 99", "devices is 99"),
        ("train pairs -o done", "done: this folder already holds a result"),
        ("train pairs -o pairs", "a run folder cannot be made here"),
        ("translate done", "grammar.rules, line 4: expected '->'"),
        ("translate .", "holds no grammar.rules"),
        ("evaluate pairs pairs", "pairs, line 1: this is not a rules file"),
        ("corpus done", "this is a folder"),
    ],
)
def test_bad_input_gets_one_message_and_changes_nothing(
    metla, write, tmp_path, monkeypatch, command, message
):
    (tmp_path / "done").mkdir()
    files = {"empty": "", "one": "a", "two": "a\nb", "pairs": "a\tb", "typo.toml": "step = 1"}
    files["done/grammar.rules"] = "metla-rules 1\nmodel metla1\n[grammar]\nS words\n[dictionary main]"
    for name, text in files.items():
        write(name, text)
    monkeypatch.chdir(tmp_path)
    result = metla(*command.split())
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert message in result.err
    assert not (tmp_path / "run").exists()
    assert {name: (tmp_path / name).read_text() for name in files} == files
