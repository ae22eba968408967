import csv
import json
import random
import subprocess

import jsonschema
import pytest
from tools import need

from metla_jax import load
from metla_jax.rules.document import read_rules
from metla_jax.rules.inspection.entries import entries

SAMPLES = ["run-1/grammar.rules", "rules-2-metla2.rules", "run-1-metla3/grammar.rules"]
PATTERNS = """
[patterns]
good morning -> bonjour !
N[n=sg] = lamp -> lampe
NP[o=@N n=?n] = my @N[n=?n n!=pl] ... -> ?o[c=a] @2 / n=sg ~0.5  named mine
   -> ε
"""


@pytest.mark.parametrize("sample", SAMPLES)
def test_json_follows_its_schema_and_has_every_entry(metla, root, write, tmp_path, sample):
    rules = load(root / "tests/samples" / sample).rules + PATTERNS
    assert metla("export", write("a.rules", rules), "--to", "json", "-o", tmp_path / "out").status == 0
    exported, schema = (
        json.loads((tmp_path / f"out/grammar{suffix}.json").read_bytes()) for suffix in ("", ".schema")
    )
    jsonschema.validate(exported, schema)
    model = exported[exported["model"]]
    listed = model.get("dictionary") or [
        entry for dictionary in model["dictionaries"].values() for entry in dictionary
    ]
    targets = [target for pattern in exported["patterns"] for target in pattern["targets"]]
    assert len(listed) + len(exported["new_words"]) + len(targets) == len(
        list(entries(read_rules(rules, "a")))
    )
    assert targets[2]["parts"] == [
        {"variable": "o", "features": {"c": {"text": "a"}}},
        {"part": 1, "features": {}},
    ]
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({**exported, "patterns": [{}]}, schema)


@pytest.mark.parametrize(("version", "rules"), [(1, "rules-3"), (2, "rules-4"), (3, "rules-5")])
def test_each_format_of_json_is_still_written_as_its_sample(metla, root, tmp_path, version, rules):
    assert metla("export", root / f"tests/samples/{rules}.rules", "--to", "json", "-o", tmp_path).status == 0
    stored = json.loads((root / f"tests/samples/export-{version}.json").read_bytes())
    jsonschema.validate(stored, json.loads((tmp_path / "grammar.schema.json").read_bytes()))
    assert stored["format"] == version
    assert json.loads((tmp_path / "grammar.json").read_bytes()) == stored


def test_no_cell_of_the_dictionary_is_a_formula(metla, write, tmp_path):
    rules = "metla-rules 3\nmodel metla3\n[class a]\nleft 1 keep\n[dictionary]\n"
    rules += 'a -> =1*2 ~0.5\n+s -> ε / _ @a\n007 -> "\\"x"\n'
    result = metla("export", write("a.rules", rules + PATTERNS), "--to", "tsv", "-o", tmp_path / "out")
    with (tmp_path / "out/dictionary.tsv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file, delimiter="\t"))
    assert rows[:4] == [
        ["source", "target", "context", "confidence", "section", "line"],
        ["a", "'=1*2", "", "0.5", "dictionary", "6"],
        ["'+s", "", "_ @a", "1.0", "dictionary", "7"],
        ["'007", '"x', "", "1.0", "dictionary", "8"],
    ]
    assert rows[-2][:3] == ["NP[o=@N n=?n] = my @N[n=?n n!=pl] ...", "?o[c=a] @2", "n=sg named mine"]
    assert "Not exported: 1 line under [class]." in result.err


def test_an_export_replaces_no_edited_file(metla, root, tmp_path):
    command = "export", root / "tests/samples/run-1", "--to", "apertium", "-o", tmp_path
    assert metla(*command).status == metla(*command).status == 0
    (tmp_path / "order.rtx").write_text("mine")
    (tmp_path / "Makefile").unlink()
    assert "order.rtx: this file exists already" in metla(*command).err
    assert (tmp_path / "order.rtx").read_text() == "mine"
    assert not (tmp_path / "Makefile").exists()


@pytest.fixture
def apertium(metla, write, tmp_path):
    """Exports, builds with the real tools, and checks that they translate as `metla` does."""
    need("apertium", "apertium-gen-modes", "lt-comp", "rtx-comp", "make")

    def agrees(rules, sentences):
        path, folder = write("a.rules", rules), tmp_path / f"pair {len(list(tmp_path.iterdir()))}"
        result = metla("export", path, "--to", "apertium", "-o", folder, "--mode", "eng-xyz")
        subprocess.run(["make", "-C", folder], check=True, capture_output=True)
        text = "".join(f"{sentence}\n" for sentence in sentences).encode()
        done = subprocess.run(
            ["apertium", "-d", folder, "eng-xyz"], input=text, capture_output=True, timeout=120
        )
        # Where the rules say nothing, Apertium leaves a bare mark, and we copy the sentence.
        lines = zip(done.stdout.decode().splitlines(), sentences, strict=True)
        said = [sentence if line == "?" else line for line, sentence in lines]
        assert said == list(map(load(path).translate, sentences)), rules
        return result.err

    return agrees


@pytest.mark.parametrize("sample", SAMPLES)
def test_apertium_with_capitals_marks_and_simple_patterns(root, apertium, sample):
    rules = load(root / "tests/samples" / sample).rules.partition("[guesses]")[0] + PATTERNS
    rules += "" if "[writing]" in rules else "[writing]\nsentence ? -> ¿ sentence ?\n"
    sentences = [
        "The man sees the dog.",
        "",
        "Is the goat in Lahore?",
        "the lamp, the zebra",
        "Good morning. The dog!",
        "...",
    ]
    assert "1 pattern with slots, categories or conditions (lines" in apertium(rules, sentences)


def test_apertium_with_patterns_alone(apertium):
    rules = "metla-rules 3\nmodel patterns\n[patterns]\ncat -> chat named a\n"
    rules += "cat -> minou overrides a\n你好 -> hi\n"
    assert "inside text without spaces" in apertium(rules, ["a cat", "你好"])


WORDS = ["a", "b", "c", "d", "é", "f'g"]


def phrase(dice, pieces=("X", "y", "z", "ö", "a/b", "<q>")):
    return " ".join(dice.choices(pieces, k=dice.choice((0, 1, 1, 2)))) or "ε"


def random_metla1(dice):
    lines = ["model metla1", "[grammar]", f"depth {dice.randint(1, 5)}"]
    for name in "SABC":
        parts = dice.choices("SABC", k=dice.randint(name == "S", 4))
        body = "".join(f"{part} {{{' '.join(dice.sample(WORDS, 2))}}} " for part in parts[1:]) + "".join(
            parts[:1]
        )
        order = " ".join(map(str, dice.sample(range(1, len(parts) + 1), len(parts))))
        cutting = f"{body} order {order}" if parts else "words"
        lines.append(f"{name} -> {cutting} dictionary {dice.choice(['main', 'x'])}")
    for name, words in ("main", WORDS), ("x", dice.sample(WORDS, 3)):
        lines += [f"[dictionary {name}]", *(f"{word} -> {phrase(dice)}" for word in ["ε", *words])]
    return lines


def random_metla2(dice):
    lines = [
        "model metla2",
        "[grammar]",
        f"passes {dice.randint(1, 5)}",
        "[feature f]",
        "{a b}",
        "[feature g]",
        "{c}",
    ]
    for number, result in enumerate("NVPNV"):
        left, right = (dice.choices(["N", "V", "P", "{N V}"], k=dice.randint(0, 2)) for _ in range(2))
        slots = list(map(str, range(1, len(left) + len(right) + 1)))
        order = [*slots, "_", f"{{ne if {dice.choice(slots)}}}" if slots else "{se}"]
        dice.shuffle(order)
        agrees = f"agrees {dice.choice(slots)}" if slots and number % 2 else ""
        lines += [
            f"[frame f{number}]",
            f"{result} = {' '.join([*left, '_', *right])} order {' '.join(order)} {agrees}",
        ]
        for word in dice.sample(WORDS, 2):
            lines += [f"{word} -> {phrase(dice)}", f"{word} -> {phrase(dice)} / f"]
    return lines


def random_metla3(dice):
    lines = ["model metla3", "[group g]", "{a c}", "[splits]", "ab -> a +b", "[dictionary]", "+b -> B"]
    names = [*WORDS, "@g", "@k1", "@k0", "<end>", "<start>"]
    contexts = ["{} _", "_ {}", "{} * _", "_ * {}", "{} ... _", "_ ... {}", "{} _ {}", "{} {} * _"]
    for word in *WORDS, "<end>", "<?>":
        for _ in range(3):
            covers = dice.choices(WORDS, k=dice.choice((0, 0, 0, 1, 2)))
            context = dice.choice(contexts).format(*dice.choices(names, k=2))
            lines.append(f"{' '.join([word, *covers])} -> {phrase(dice)} / {context}")
        lines.append(f"{word} -> {phrase(dice, ('m', 'n', 'm +s'))}")
    for number, words in enumerate(("", "a b", "c <?>", "é +b")):
        marks = (f"{side} {dice.randint(0, 4)} {dice.choice(['keep', 'swap'])}" for side in ("left", "right"))
        lines += [f"[class k{number}]", *marks, f"{{{words}}}"]
    return lines


@pytest.mark.parametrize("grammar", [random_metla1, random_metla2, random_metla3])
def test_apertium_agrees_on_random_grammars(apertium, grammar):
    dice = random.Random(0)
    for _ in range(8):
        words = [*WORDS, *WORDS, "ab", "new"]
        sentences = [
            " ".join(dice.choices(words, k=dice.randint(1, 12))) + dice.choice(["", "?"]) for _ in range(60)
        ]
        apertium("\n".join(["metla-rules 3", *grammar(dice)]), sentences)
