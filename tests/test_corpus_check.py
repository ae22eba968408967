"""Checks what the corpus check tells a user."""

import logging
import random

import pytest
from corpus_files import tsv
from small_runs import SHALLOW

from metla_jax import read_corpus, train
from metla_jax.corpus.checks import check
from metla_jax.corpus.pairs import as_corpus


def test_the_command_s_report(metla, write, monkeypatch, tmp_path):
    pairs = [("The cat, the %(kind)s dog.", "Le chat."), ("lonely", ""), ("la " * 201, "la"), ("...", "…")]
    pairs.append(("A cat has 12.", "Un chat en a 13."))
    write("a.tsv", tsv(pairs))
    write("test.tsv", "new\tneuf\na cat has 12\tun chat en a 12\na cat has 12\tle chat en a 12\n")
    monkeypatch.chdir(tmp_path)
    assert metla("corpus", "a.tsv", "--test", "test.tsv").err.splitlines() == [
        "a.tsv, line 2: skipped, as it has no target",
        "Read 4 pairs from TSV (column 1 to column 2), and skipped 1.",
        "test.tsv: 1 of 2 test sentences also occur in training, on line 2. "
        "Scores on them flatter the translator.",
        "Source: 209 words, 7 different, 4 seen only once, such as dog, a, has, 12.",
        "Target: 8 words, 7 different, 6 seen only once, such as le, la, un, en, a.",
        "a.tsv, line 3: training will skip it, as it has 201 words and the limit is 200; "
        "split it into sentences",
        "a.tsv, line 4: training will skip it, as one side has only punctuation",
        "a.tsv, line 5: may be misaligned, as its two sides have different numbers",
    ]


@pytest.mark.parametrize("name", ["french", "spanish", "urdu"])
def test_a_lost_line_is_noticed(root, name):
    pairs = list(read_corpus(root / "corpora" / name / "train.tsv"))
    assert not list(check.misaligned(as_corpus(pairs)))
    random.Random(0).shuffle(pairs)
    sources, targets = zip(*pairs, strict=True)
    shifted = as_corpus(zip(sources, targets[:3] + targets[4:], strict=False))
    assert "each source fits the target 1 above" in next(check.misaligned(shifted))


@pytest.mark.usefixtures("unoptimised")
def test_the_check_comes_before_training(root, caplog):
    pairs = [*read_corpus(root / "corpora/urdu/train.tsv"), ("the man", "admi dukan men hai " * 6)]
    with caplog.at_level(logging.INFO, "metla_jax"):
        logging.getLogger("metla_jax").addHandler(caplog.handler)
        train(pairs, model="metla1", chains=32, steps=10, **SHALLOW)
        logging.getLogger("metla_jax").removeHandler(caplog.handler)
    before = caplog.text.partition("Learning metla1")[0]
    assert "seen only once" in before
    assert "pairs, line 36: may be misaligned, as its target is unusually long" in before
