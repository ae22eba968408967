"""Named targets that several patterns share."""

import json
from pathlib import Path

import jsonschema
import pytest

from metla_jax import InputError, Translator

HEAD = "metla-rules 4\nmodel patterns\n[patterns]\n"
RULES = (Path(__file__).parent / "samples/rules-4.rules").read_text("utf-8")


@pytest.mark.parametrize(
    ("sentence", "translation", "confidence"),
    [("dog", "kelev", 1), ("big dogs", "klavim gdolim", 1), ("big cows", "parot gdolot", 0.25)],
)
def test_a_choice_sees_the_features_of_its_place(sentence, translation, confidence):
    assert Translator(RULES).translate_with_confidence(sentence) == (translation, confidence)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("{plural} -> s\ndogs -> dog {plurl}", "line 5: no choice is named 'plurl'. Did you mean 'plural'"),
        ("{a} -> x\n{a} -> y", "line 5: 'a' already began on line 4"),
        ("{a} -> x {b}\n{b} -> {a}", r"line \d: '.' leads to .* without end"),
        ("{a} -> x / f=1", "line 4: every target of this choice has a condition"),
        ("{a} -> @N", "line 4: the source has no '@N'"),
        ("{a} -> ?x", "line 4: nothing gives '.x' a value"),
        ("{a} -> x like y", "line 4: expected the end of the line"),
        ("{a b} -> x", "line 4: expected '}'"),
    ],
)
def test_a_broken_choice_is_named(lines, message):
    with pytest.raises(InputError, match=message):
        Translator(HEAD + lines)


def test_choices_that_double_at_each_level_are_cut_off(caplog):
    lines = "".join(f"{{c{n}}} -> {{c{n + 1}}} {{c{n + 1}}}\n" for n in range(60))
    assert Translator(f"{HEAD}{lines}{{c60}} -> x\na -> {{c0}}").translate("a").startswith("x x")
    assert "cut off" in caplog.text


def test_explain_and_check_know_their_lines(metla, write):
    rules = write("mine.rules", RULES + "{idle} -> x\n")
    assert "+ot / gender=f" in metla("explain", rules, "cows").out
    assert "no target names {idle}" in metla("check", rules).out


def test_they_are_exported(metla, write, tmp_path):
    rules = write("mine.rules", RULES)
    for kind in "json", "tsv":
        assert metla("export", rules, "--to", kind, "-o", tmp_path / kind).status == 0
    exported, schema = (json.loads(path.read_text()) for path in sorted((tmp_path / "json").glob("*.json")))
    jsonschema.validate(exported, schema)
    assert (exported["format"], exported["choices"]["dog"][1]["parts"][1]["choice"]) == (2, "plural")
    assert "{dog}\tklav {plural}" in (tmp_path / "tsv/dictionary.tsv").read_text()
