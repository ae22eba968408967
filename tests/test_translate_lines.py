"""One line out for each line in, and other files than corpora as people save them."""

import gzip
import os
import subprocess
import sys
import unicodedata

import pytest
from corpus_files import SAVINGS, xlsx_of

from metla_jax import load
from metla_jax.text.tokens import fold
from metla_jax.training.knowledge.hints import read_hints
from metla_jax.training.settings import make_settings

C_LOCALE = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


def command(root):
    return [sys.executable, "-m", "metla_jax", "translate", root / "tests/samples/run-1"]


@pytest.mark.parametrize("grammar", ["run-1", "rules-2-metla2.rules", "run-1-metla3"])
def test_empty_odd_and_very_long_lines(metla, root, grammar):
    lines = ["", " \t", "the man " * 5000, "x" * 1_100_000, "猫" * 3000, "a" + "\u0301\u0323" * 50_000]
    lines += ["(" * 5000, "a\x0b\x0c\x1c\x85\u2028\u2029b", "quagga " * 3000, "%s " * 3000, ""]
    result = metla("translate", root / "tests/samples" / grammar, stdin="\n".join([*lines, ""]).encode())
    answers = result.out.splitlines()
    assert (result.status, len(answers)) == (0, len(lines))
    assert [bool(answer.strip()) for answer in answers] == [bool(line.strip()) for line in lines]
    assert (answers[-3].count("quagga"), answers[-2].count("%s")) == (3000, 3000)


def test_the_c_locale(root):
    done = subprocess.run(command(root), input="thé\n\n猫".encode(), capture_output=True, env=C_LOCALE)
    assert (done.returncode, done.stdout.decode()) == (0, "thé\n\n猫\n")


def test_a_closed_pipe_ends_it_quietly(root, write):
    path, pipes = (
        write("in.txt", "the man\n" * 100_000),
        {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE},
    )
    with subprocess.Popen([*command(root), path], env=C_LOCALE, **pipes) as process:
        assert process.stdout.readline() == b"admi\n"
        process.stdout.close()
        assert process.stderr.read() == b""


def test_every_saving_of_the_input(metla, root, write):
    text, grammar = "the man\n\nthe garçon est prêt\nthe thé\n", root / "tests/samples/run-1"
    expected = metla("translate", grammar, stdin=text.encode()).out
    for way, save in SAVINGS.items():
        said = metla("translate", grammar, stdin=save(text)).out
        assert metla("translate", grammar, write("in.txt", save(text))).out == said, way
        said = unicodedata.normalize("NFC", said)  # An unknown word is copied as it was written.
        assert said == (expected.replace("\n", " \n") if way == "trailing spaces" else expected), way


def test_every_saving_of_rules_hints_and_settings(root, write):
    rules = "metla-rules 3\nmodel metla1\n[grammar]\nS -> words\n"
    rules += "[dictionary main]\nboy -> garçon prêt  # the chat\n"
    hints = '# the chat\nnouns = ["thé", "garçon"]\nword_list = "words.csv"\n'
    for way, save in SAVINGS.items():
        assert load(write("a.rules", save(rules))).translate("boy") == "garçon prêt", way
        write("words.csv", save("English;French\nready;prêt\nboy;garçon\n"))
        guidance, _ = read_hints(write("hints.toml", save(hints)), fold)
        assert guidance.classes == {"nouns": ["thé", "garçon"]}, way
        assert guidance.translations == {"ready": ("prêt",), "boy": ("garçon",)}, way
        assert make_settings(write("a.toml", save("# the garçon prêt\nchains = 64\n")), {}).chains == 64, way


@pytest.mark.parametrize(
    "text", ["model\u00a0= “metla1”", "\u200bmodel = ‘metla1’", 'model = "metla1\u200b"']
)
def test_settings_from_a_word_processor(write, text):
    assert make_settings(write("a.toml", text), {}).model == "metla1"


def test_a_word_list_in_a_workbook(write):
    write("words.xlsx.gz", gzip.compress(xlsx_of(a=[["English", "French"], ["cat", "chat"]])))
    guidance, _ = read_hints(write("hints.toml", "word_list = “words.xlsx.gz”"), fold)
    assert guidance.translations == {"cat": ("chat",)}
