import itertools
import json
import os
import subprocess
import sys
from operator import attrgetter

import pytest
from small_runs import SHALLOW
from twins import indel

from metla_jax import InputError, load, read_corpus, train
from metla_jax.models.metla1.settings import Metla1Settings
from metla_jax.text.tokens import split_sentence
from metla_jax.training.settings import make_settings

SMALL = {"model": "metla1", "chains": 64, "steps": 40}


def words(sentence):
    return split_sentence(sentence.lower()).words


@pytest.fixture(scope="module")
def urdu(root):
    return root / "corpora/urdu"


@pytest.fixture(scope="module")
def short_run(urdu, tmp_path_factory):
    folder = tmp_path_factory.mktemp("short")
    train(read_corpus(urdu / "train.tsv"), folder, seed=3, devices=2, **SMALL)
    return folder


@pytest.mark.parametrize("start", ["dice", "noise"])
def test_it_learns_a_lesson(urdu, start):
    translator = train(
        read_corpus(urdu / "train.tsv"), model="metla1", chains=256, steps=4000, metla1={"start": start}
    )
    assert translator.summary["error"] == 0
    assert translator.translate("Bring the book from the house.") == "Kitab ghar se lao."
    assert translator.translate("The letter is on the chair.") == "Chitthi kursi par hai."


def test_the_summary_s_error_is_the_exported_grammar_s(urdu, short_run):
    translator = load(short_run)
    errors = [indel(words(translator.translate(s)), words(t)) for s, t in read_corpus(urdu / "train.tsv")]
    summary = json.loads((short_run / "summary.json").read_text())
    assert (summary["error"], summary["exact"]) == (sum(errors), errors.count(0))
    assert sum(errors) > 0


def test_the_summary_repeats_the_run_byte_for_byte_in_another_process_on_one_device(
    urdu, short_run, tmp_path
):
    options = "--config", short_run / "summary.json", "--devices", "1", "-o", tmp_path
    command = [sys.executable, "-m", "metla_jax", "train", urdu / "train.tsv", *options]
    subprocess.run(command, check=True, env={**os.environ, "PYTHONHASHSEED": "7"})
    assert (tmp_path / "grammar.rules").read_bytes() == (short_run / "grammar.rules").read_bytes()


def test_another_seed_searches_differently(urdu, short_run):
    assert train(read_corpus(urdu / "train.tsv"), seed=4, devices=2, **SMALL).rules != load(short_run).rules


def test_auto_keeps_metla1_for_a_lesson_and_says_why(urdu):
    summary = train(read_corpus(urdu / "train.tsv"), chains=256, steps=4000).summary
    assert summary["model"] == summary["settings"]["model"] == "metla1"
    assert summary["choices"][-1] == "metla1 gets every pair right, so it is kept."


def test_metla3_gives_a_table_of_grammars_and_the_same_rules_on_any_devices(root, tmp_path):
    corpus = read_corpus(root / "corpora/spanish/train.tsv")
    translator = train(corpus, tmp_path, steps=1500, devices=2, metla3={"distil_steps": 200})
    assert translator.summary["model"] == "metla3"
    assert translator.translate("The goat has a hat.") == "La cabra tiene un sombrero."
    table = translator.summary["grammars"]
    for row in table:
        smaller = load(tmp_path / row["file"])
        assert row["error"] == sum(indel(words(smaller.translate(s)), words(t)) for s, t in corpus)
    assert table[0]["size"] > table[-1]["size"] and table[0]["error"] < table[-1]["error"]
    assert train(corpus, config=tmp_path / "summary.json", devices=1).rules == translator.rules


@pytest.mark.usefixtures("unoptimised")
def test_metla3_learns_from_one_pair_of_words():
    assert train([("yes", "oui")], model="metla3", chains=16, steps=50).translate("Yes!") == "Oui!"


def test_metla3_learns_between_two_scripts_without_spaces():
    people = {"我们": "私達", "老师": "先生", "朋友": "友達", "医生": "医者"}
    verbs = {"喜欢": "好む", "看见": "見る", "需要": "求める", "讨厌": "嫌う"}
    things = {"苹果": "林檎", "电脑": "パソコン", "音乐": "音楽", "学校": "校舎"}
    pairs = [
        (f"{who}{does}{what}。", f"{people[who]}は{things[what]}を{verbs[does]}。")
        for who, does, what in itertools.product(people, verbs, things)
    ]
    held_out = pairs[::7]
    translator = train([pair for pair in pairs if pair not in held_out], model="metla3", steps=2000)
    assert [translator.translate(source) for source, _ in held_out] == [target for _, target in held_out]


@pytest.mark.usefixtures("unoptimised")
def test_long_sentences_are_learned_whole_or_reported():
    def pair(length):
        return " ".join(f"s{n}" for n in range(length)), " ".join(f"s{n}" for n in range(length - 1)) + " end"

    translator = train(
        [pair(70), ("s69", "end"), pair(201), ("?", "!")], model="metla1", chains=16, steps=2, **SHALLOW
    )
    assert translator.translate(pair(70)[0]) == pair(70)[1]
    too_long, no_words = translator.summary["corpus"]["notes"]
    assert "line 3: skipped, as it has 201 words and the limit is 200" in too_long
    assert "line 4: skipped" in no_words


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("chians = 8", "no setting 'chians'. Did you mean 'chains'"),
        ("rules = 8", r"It belongs under \[metla1\]"),
        ("[metla1]\nseed = 8", "It belongs above"),
        ("chains = 0", "chains cannot be 0. Give a whole number from 1"),
        ("chains = 1.5", "chains cannot be 1.5"),
        ("steps = true", "steps cannot be True"),
        ("time_limit = nan", "time_limit cannot be nan"),
        ('model = "metal1"', "Did you mean 'metla1'"),
        ("metla1 = 3", "is a table of settings"),
        ("[metla1]\ndepth = 11", "depth can be at most 10"),
        ("seed = 1\nchains 8", "line 2"),
    ],
)
def test_a_bad_setting_is_named(write, text, message):
    with pytest.raises(InputError, match=message):
        make_settings(write("a.toml", text), {})


def test_arguments_win_over_the_file(write):
    config = write("a.toml", "seed = 1\nsteps = 5\n[metla1]\nrules = 4\ndepth = 2")
    settings = make_settings(config, {"seed": 0, "steps": None, "metla1": {"depth": 3}})
    assert (settings.seed, settings.steps, *attrgetter("rules", "depth")(settings.table(Metla1Settings))) == (
        0,
        5,
        4,
        3,
    )


def test_the_shipped_configs_and_the_stored_summary_read(root):
    paths = [*(root / "configs").glob("*.toml"), root / "tests/samples/run-1/summary.json"]
    assert [make_settings(path, {}).chains >= 1024 for path in paths] == [True] * 5


@pytest.mark.parametrize("corpus", ["pairs.tsv", [("a", "b", "c")], ["ab"], [], None])
def test_what_is_not_a_corpus_is_refused(corpus):
    with pytest.raises(InputError):
        train(corpus)
