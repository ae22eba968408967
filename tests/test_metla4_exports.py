import csv
import json
import subprocess
from dataclasses import replace

import jsonschema
import pytest
from tools import need

from metla_jax import Translator, export, load
from metla_jax.rules.document import format_rules, read_rules
from metla_jax.rules.metla4.grammar import Grammar
from metla_jax.rules.metla4.seals import seals_of
from metla_jax.rules.metla4.writer import format_appendix, format_grammar
from metla_jax.text.writing import Writing

LINES = """metla-rules 5
model metla4
[words]
ε -> se (1)
THE = the -> el (3) | la (1)
DOG = dog -> perro (4)
DOG = cat -> gato (2)
DOG = house -> casa (1)
RED = red -> rojo (2) | roja (1)
RED = good -> bueno (2)
SEE = sees -> ve (3)
SEE = know -> sé (2)
DO = do -> ε (2)
NOT = +n't -> no (2)
I = i -> ε (2) | yo (1)
OH = sorry -> lo siento (2)
MARK = <?> -> ε (1)
[affixes]
DOG = +s -> +s (3) | +es (1)
[phrases]
the house -> la casa (2)
good @DOG -> buen @DOG (3)
sees the -> ve (2)
the cat -> el minino (3) | el gato (2)
i do +n't know -> no sé (2) | ni idea (2)
[order]
* ... * -> keep 3
@RED @DOG -> swap 20
@SEE ... @THE ... * -> keep 2
[examples]
"The red dog, Zorba." -> "El perro rojo, Zorba." {the red dog , zorba} {el perro rojo , Zorba} {0-0 1-2 2-1}
"The red dog, Zorba!" -> "El perro rojo, Zorba!" {the red dog , zorba} {el perro rojo , Zorba} {0-0 1-2 2-1}
{the dog sees the house} {el perro ve la casa} {0-0 1-1 2-2 3-3 4-4}
"The good cat sees." -> "El buen gato ve." {the good cat sees} {el buen gato ve} {0-0 1-1 2-2 3-3}
"I don't know." -> "No lo sé." {i do +n't know} {no lo sé} {2-0 3-2}
"Kitty." -> "El minino." {kitty} {el minino} {0-1}
"The kitty sees." -> "El minino ve." {the kitty sees} {el minino ve} {0-0 1-1 2-2}
"Oh, sorry." -> "Lo siento." {oh , sorry} {lo siento} {2-0 2-1}
[classes]
DOG = {zorba kitty}
[splits]
don't -> do +n't
"""


@pytest.fixture(scope="module")
def rules():
    """Seals the lines and writes them, as training does."""
    grammar = read_rules(LINES, "lines").grammar
    stated = grammar.resources
    seals = frozenset(seals_of(stated.entries, stated.order_rules, stated.classes, stated.affixes))
    sealed = Grammar(replace(stated, seals=seals), grammar.tuning, grammar.splits)
    return format_rules("metla4", format_grammar(sealed), Writing(), format_appendix(sealed))


def edited(rules, old, new):
    assert rules.count(old) == 1
    return rules.replace(old, new)


def resources_of(rules):
    return read_rules(rules, "rules").grammar.resources


def test_json_has_the_lines_and_all_classes_but_no_example(rules, tmp_path):
    files, left_out, _ = export(Translator(edited(rules, "perro (4)", "can | perro (4)")), "json", tmp_path)
    whole, schema = (json.loads(file.read_bytes()) for file in files)
    jsonschema.validate(whole, schema)
    model = whole["metla4"]
    assert {"name": "DOG", "words": ["cat", "dog", "house", "kitty", "zorba"]} in model["classes"]
    translations = [{"target": ["can"], "seen": None}, {"target": ["perro"], "seen": 4}]
    assert {"source": "dog", "class": "DOG", "translations": translations, "binding": 1} in model["words"]
    assert model["phrases"][0]["source"] == ["good", {"class": "DOG"}]
    assert model["affixes"][0]["translations"][1] == {"target": ["+es"], "seen": 1}
    assert [(rule["left"], rule["between"], rule["odds"]) for rule in model["order"]] == [
        (None, [], 3),
        ({"class": "RED"}, [], 20),
        ({"class": "SEE"}, [{"class": "THE"}], 2),
    ]
    assert "Zorba" not in json.dumps(whole) and left_out[0] == "8 lines under [examples]"


def test_the_dictionary_has_a_row_for_each_translation(rules, tmp_path):
    rules = edited(rules, "perro (4)", "can | perro (4)") + "[patterns]\ngood night -> buenas noches\n"
    (file,), left_out, _ = export(Translator(rules), "tsv", tmp_path)
    _, *rows = csv.reader(file.read_text(encoding="utf-8-sig").splitlines(), delimiter="\t")
    shares = {(source, target): float(share) for source, target, _, share, *_ in rows}
    assert len(shares) == len(rows) == 28
    assert (shares["the", "el"], shares["the", "la"], shares["do", ""]) == (0.75, 0.25, 1)
    assert (shares["dog", "can"], shares["dog", "perro"], shares["'+s", "'+es"]) == (1, 0, 0.25)
    assert ("good @DOG", "buen @DOG") in shares and ("good night", "buenas noches") in shares
    assert "8 lines under [examples]" in left_out and not any("affixes" in item for item in left_out)


def shared(rules, folder):
    return export(Translator(rules), "rules", folder).files[0].read_text(encoding="utf-8")


def test_shared_rules_have_no_sentence_and_still_translate(rules, metla, write, tmp_path):
    result = metla("export", write("a.rules", rules), "--to", "rules", "-o", tmp_path / "public")
    translator = load(tmp_path / "public")
    assert "# For example:" in rules and "Not exported: 8 lines under [examples]" in result.err
    for text in "For example", "[examples]", ", Zorba", "+n't know", "el minino", "lo siento", "ni idea":
        assert text not in translator.rules
    assert translator.translate("The red cat sees the house.").endswith("gato rojo ve la casa.")
    assert shared(translator.rules, tmp_path / "again") == translator.rules


def test_shared_usage_has_the_pairs_of_two_different_sentences(rules, tmp_path):
    assert resources_of(shared(rules, tmp_path / "a")).grams == {
        (" start", "el"): 6,
        ("el", "perro"): 3,
        ("ve", " end"): 2,
    }
    longer = rules + "[usage]\nun gato muy raro (3)\nve una casa roja (1)\nen la casa roja (1)\n"
    grams = resources_of(shared(longer, tmp_path / "b")).grams
    assert len(grams) == 4 and grams["casa", "roja"] == 2


def test_what_sharing_drops_is_neither_deleted_nor_an_edit(rules, tmp_path):
    text = shared(rules, tmp_path)
    resources = resources_of(text)
    assert resources.entries["the", "cat"] == ((("el", "gato"), 2),)
    assert resources.classes == resources_of(rules).classes
    assert not resources.binding and not resources.corrections.order
    assert not any(map(resources.corrections.gone, resources_of(rules).entries))


def test_sharing_keeps_the_users_lines_and_names_those_with_a_sentence(rules, tmp_path):
    rules = edited(rules, "perro (4)", "can | perro (4)   # Heard in Cusco.")
    rules = edited(rules, "rojo (2) | roja (1)", "rojo (2)")
    rules = edited(rules, "el gato (2)", "el gato (2)  # Ask again.")
    rules = edited(rules, "no sé (2) | ni idea (2)", "ni idea (2) | no sé (2)")
    rules = edited(rules, "\n\n[classes]", '\n# "A secret." -> "Un secreto."\n\n# Rare words.\n[classes]')
    patterns = "[patterns]\n# Mine.\ngood night   -> buenas noches\n"
    (file,), _, advice = export(Translator(rules + patterns), "rules", tmp_path)
    text = file.read_text(encoding="utf-8")
    for kept in "can | perro (4)   # Heard in Cusco.", "-> el gato (2)  # Ask again.", "# Rare", patterns:
        assert kept in text
    assert "secret" not in text and advice.endswith("sentence: i do +n't know")
    resources = resources_of(text)
    assert resources.binding == resources_of(rules).binding and resources.corrections.gone(("red",))


def test_other_models_lose_only_the_comments_that_quote(root, tmp_path):
    rules = load(root / "tests/samples/run-1").rules
    quoting = "# For example: (the dog) sees"
    expected = [line for line in rules.splitlines() if not line.startswith("# For example:")]
    assert shared(f"{rules}{quoting}\n", tmp_path).splitlines() == expected


@pytest.fixture
def apertium(tmp_path):
    """Exports, builds with the real tools, and translates."""
    need("apertium", "apertium-gen-modes", "lt-comp", "rtx-comp", "make")

    def translate(rules, sentences):
        export(Translator(rules), "apertium", tmp_path)
        subprocess.run(["make", "-C", tmp_path], check=True, capture_output=True)
        text = "".join(f"{sentence}\n" for sentence in sentences).encode()
        command = ["apertium", "-d", tmp_path, "src-tgt"]
        done = subprocess.run(command, input=text, capture_output=True, timeout=120)
        return dict(zip(sentences, done.stdout.decode().splitlines(), strict=True))

    return translate


def test_apertium_has_words_affixes_phrases_and_order(rules, apertium):
    expected = {
        "The red dog sees the house.": "El perro rojo ve la casa.",
        "The good dog sees the cats?": "El buen perro ve el gatos?",
        "I don't know.": "No sé.",
        "": "",
        "I do know, red kitty!": "Sé, minino rojo!",
        "red Lahore": "Lahore rojo",
        "red, dog": "rojo, perro",
        "the house red do dog sees": "la casa perro rojo ve",
        "good cat i don't": "buen gato no",
    }
    assert apertium(rules, expected) == expected


def test_apertium_obeys_edits_and_patterns(rules, apertium):
    rules = edited(rules, "casa (1)", "hogar | casa (1)")
    rules = edited(rules, "keep 2\n", "keep 2\nsees ... * -> swap\n")
    rules += "[patterns]\ncat -> michi\ndo -> sí\n"
    expected = {"the house": "el hogar", "the cat": "el michi", "do": "sí", "sees the dog": "el perro ve"}
    assert apertium(rules, expected) == expected


def test_apertium_with_words_alone(apertium):
    assert apertium("metla-rules 5\nmodel metla4\n[words]\na -> b\n", ["a c"]) == {"a c": "b c"}


def test_what_apertium_loses_is_listed(rules, tmp_path):
    left_out = "\n".join(export(Translator(rules), "apertium", tmp_path).left_out)
    for lost in (
        "8 examples",
        "choice by usage, on 6 lines",
        "phrases that would lose or invent",
        "1 rule of order",
    ):
        assert lost in left_out
