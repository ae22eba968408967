"""METLA-4 is trained as the other models are, and keeps what a user has told it."""

import json
import re

import linked_pairs
import pytest

from metla_jax import load, train
from metla_jax.corpus.pairs import as_corpus
from metla_jax.training.choice import models_to_try
from metla_jax.training.prepare import prepare

PAIRS = list(dict.fromkeys(example.written for example in linked_pairs.examples()))
PAIRS += [("The cat falls. <b>The cow stays!</b>", "¡El gato cae! <b>La vaca queda...</b>")]
SETTINGS = {"model": "metla4", "chains": 8, "metla4": {"held_out_words": 0, "classes": 6}}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("metla4") / "run"
    train(PAIRS, folder, **{**SETTINGS, "metla4": {"held_out_words": 200, "classes": 6}})
    return folder


def test_a_run_learns_the_language_and_estimates_its_score(run):
    translator, summary = load(run), json.loads((run / "summary.json").read_bytes())
    assert translator.translate("The red cow stays.") == "La vaca roja queda."
    assert summary["exact"] == summary["pairs"]
    assert all(translator.translate(source) == target for source, target in PAIRS)
    held_out = summary["held_out"]
    assert held_out["baseline"]["chrf"] < held_out["grammar"]["chrf"] < 100
    assert {path.name for path in run.iterdir()} >= {"baseline.rules", "run-data.json", "history.tsv"}
    full, smaller = summary["grammars"]
    assert (
        smaller["size"] < full["size"]
        and load(run / smaller["file"]).translate("The red cow stays.") == "La vaca roja queda."
    )
    words = dict(translator._engine.draft("Falls zebra old.", by_word=True).word_confidences)
    assert words["zebra"] < 0.6 and words["cae"] > 0.8


def test_auto_takes_it_for_real_text_but_not_for_a_puzzle():
    pairs = [(f"the {n}thing is here", f"das {n}Ding ist hier") for n in map(chr, range(0x430, 0x45D))]
    assert models_to_try(prepare(as_corpus(pairs)).bitext)[0] == ("metla4",)
    assert models_to_try(prepare(as_corpus(pairs)).bitext, {"metla3": {}})[0] == ("metla3",)
    assert models_to_try(prepare(as_corpus(pairs[:20])).bitext)[0] == ("metla3",)


def test_edits_and_hints_survive_two_runs_that_start_from_them(run, tmp_path):
    rules = (run / "grammar.rules").read_text("utf-8")
    for pattern, replacement in (
        (r"(= dog +->).*", r"\1 chucho  # as we say here"),
        (r"(= red +->).*(rojo \(\d+\)).*", r"\1 \2"),
        (r"\[order\]", "[order]\nold cat -> keep"),
        (r"\[phrases\]", "[phrases]\nwhite cow -> ternera"),
    ):
        rules = linked_pairs.edited(rules, pattern, replacement).rules
    (start := tmp_path / "edited.rules").write_text(rules, "utf-8")
    (hints := tmp_path / "hints.toml").write_text('[translations]\nbook = "tomo"\n')
    new = [("The red table shines!", "¡La mesa roja brilla!"), ("The zebra falls.", "La cebra cae.")]
    train(new, tmp_path / "second", start_from=start, hints=hints, **SETTINGS)
    last = train(new, tmp_path / "third", start_from=tmp_path / "second", **SETTINGS)
    assert last.summary["pairs"] == len(PAIRS) + 1 + len(new)  # One pair has two sentences.
    assert re.search(r"dog +-> chucho  # as we say here", last.rules)
    for sentence, said in {
        "The red dog falls.": "chucho",
        "The red table shines!": "rojo",
        "The old cat stays.": "viejo gato",
        "The white cow falls.": "ternera",
        "The old book falls.": "tomo",
        PAIRS[-1][0]: PAIRS[-1][1],
        "The zebra stays.": "cebra",
    }.items():
        assert said in last.translate(sentence)


def test_a_stopped_run_resumes_to_the_same_rules(tmp_path):
    class Stop(Exception):
        pass

    def stop(progress):
        if progress.stage == "classes":
            raise Stop

    whole = train(PAIRS, tmp_path / "whole", **SETTINGS)
    with pytest.raises(Stop):
        train(PAIRS, tmp_path / "run", progress=stop, **SETTINGS)
    assert train(PAIRS, tmp_path / "run", resume=True, **SETTINGS).rules == whole.rules
