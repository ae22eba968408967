"""What a user sees of METLA-4, on a small grammar that is linked by hand."""

import json
import random

import pytest

from metla_jax import InputError, Translator, evaluate, load
from metla_jax.cli.progress import showing_progress
from metla_jax.cli.train import _print_result
from metla_jax.rules.document import read_rules
from metla_jax.rules.inspection.dead_lines import dead_lines
from metla_jax.rules.inspection.entries import entries
from metla_jax.rules.metla4.seals import seals_of
from metla_jax.training.run.progress import Progress

UNSEALED = """metla-rules 5
model metla4
[words]
THE = the -> der (4) | die (3)
NOUN = dog -> Hund (4)
NOUN = cat -> Katze (3)
VERB = sleeps -> schläft (3)
VERB = eats -> isst (2)
HERE = here -> hier (2)
[affixes]
NOUN = +s -> +e (3)
[phrases]
the dog -> der Hund (4)
@VERB here -> hier @VERB (2)
[order]
* ... * -> keep 15
# For example: sleeps here (hier schläft)
@VERB @HERE -> swap 3
[examples]
"The dog sleeps." -> "Der Hund schläft." {the dog sleeps} {der Hund schläft} {0-0 1-1 2-2}
"The cat sleeps." -> "Die Katze schläft." {the cat sleeps} {die Katze schläft} {0-0 1-1 2-2}
"The cat eats." -> "Die Katze frisst." {the cat eats} {die Katze frisst} {0-0 1-1 2-2}
"The dog barks." -> "Der Hund bellt." {the dog barks} {der Hund bellt} {0-0 1-1 2-2}
"The dog just eats." -> "Der Hund isst." {the dog just eats} {der Hund isst} {0-0 1-1 3-2}
{the dog eats <1>} {der Hund isst <1>} {0-0 1-1 2-2 3-3}
[classes]
VERB = {barks}
HERE = {just}
"""
HELD_OUT = {
    "sentences": 40,
    "grammar": {"exact": 5.0, "chrf": 48.2},
    "baseline": {"exact": 2.0, "chrf": 37.0},
}


@pytest.fixture(scope="module")
def rules():
    lines = read_rules(UNSEALED, "rules").grammar.resources
    seals = " ".join(sorted(set(seals_of(lines.entries, lines.order_rules, lines.classes, lines.affixes))))
    return f"{UNSEALED}[seals]\n{{{seals}}}\n"


@pytest.fixture
def run(rules, tmp_path):
    (folder := tmp_path / "run").mkdir()
    (folder / "grammar.rules").write_text(rules, encoding="utf-8")
    examples = read_rules(rules, "rules").grammar.resources.examples[:5]
    pairs = [[number, *example.written] for number, example in enumerate(examples, start=1)]
    data = {"format": 1, "corpus": "train.tsv", "pairs": pairs, "energies": {}}
    (folder / "run-data.json").write_text(json.dumps(data))
    (folder / "summary.json").write_text(json.dumps({"format": 1, "held_out": HELD_OUT}))
    return folder


def number_of(start, rules):
    return next(at for at, line in enumerate(rules.splitlines(), start=1) if line.startswith(start))


@pytest.mark.parametrize(
    ("source", "marked"),
    [
        ("The dog sleeps.", "Der Hund schläft."),
        ("Rex sleeps.", "*Rex schläft."),
        ("Dogs, 12 zebras!", "~Hunde, 12 *zebras!"),
        ("THE DOG EATS <b>KALE</b> %s", "DER HUND ISST <b>*KALE</b> %s"),
        ('"Zork blorp," (just) 3.', '"*Zork *blorp," (*just) 3.'),
    ],
)
def test_copied_and_guessed_words_are_marked(rules, source, marked):
    translator = Translator(rules)
    assert translator.translate(source, mark=True) == marked
    assert translator.translate(source) == marked.replace("*", "").replace("~", "")


@pytest.mark.parametrize("sample", ["run-1", "rules-2-metla2.rules", "run-1-metla3", "rules-4.rules"])
def test_every_text_model_marks_and_ignores_rules_only(metla, root, sample):
    path, text = root / "tests/samples" / sample, b"The man sees Zork, 12 times.\n"
    plain = metla("translate", path, stdin=text)
    marked = metla("translate", path, "--mark", "--rules-only", stdin=text)
    assert "*Zork" in marked.out
    assert "*12" not in marked.out
    assert (marked.out.replace("*", "").replace("~", ""), marked.err) == plain[1:]


def test_another_model_s_known_word_without_a_translation_is_marked_and_named(metla, write):
    path = write(
        "a.rules", "metla-rules 3\nmodel metla3\n[class other]\n{red}\n[dictionary]\ncar -> voiture\n"
    )
    assert metla("translate", path, "--mark", stdin=b"Red car\n").out == "*Red voiture\n"
    assert "'red' is known but has no translation" in metla("translate", path, stdin=b"Red car\n").err


def test_tree_rules_say_that_they_do_not_mark(root):
    with pytest.raises(InputError, match="do not mark"):
        load(root / "tests/samples/trees-2-dot2.rules", rules_only=True).translate("a", mark=True)


def test_rules_only_takes_nothing_from_the_examples(metla, run, write):
    text = b"The cat eats.\nThe cat barks.\n"
    assert metla("translate", run, stdin=text).out == "Die Katze frisst.\nDie Katze bellt.\n"
    result = metla("translate", run, "--rules-only", "--mark", stdin=text)
    assert result.out == "Die Katze isst.\nDie Katze *barks.\n"
    assert "line 2: 'barks' is known but has no translation" in result.err
    assert "→ Die Katze isst." in metla("explain", run, "The cat eats.", "--rules-only").out
    test = write("test.tsv", "The cat eats.\tDie Katze frisst.\n")
    assert json.loads(metla("evaluate", run, test, "--json", "--rules-only").out)["grammar"]["exact"] == 0
    assert evaluate(load(run), test)["grammar"]["exact"] == 100
    taught = load(run, rules_only=True).with_word("kale", "Kohl")
    assert taught.translate("The cat eats.") == "Die Katze isst."


def test_an_unknown_word_is_named_however_high_the_confidence(metla, rules, write):
    sure = write("sure.rules", f"{rules}[weights]\nsentence base 50\n")
    result = metla("translate", sure, "--confidence", stdin=b"Rex sleeps.\n")
    assert result.out == "Rex schläft.\t1.000000\n"
    assert "'Rex' is unknown" in result.err


def test_doubtful_words_get_a_column(metla, run):
    out = metla("translate", run, "--doubtful", "--confidence", stdin=b"Rex sleeps.\nThe dog sleeps.\n\n").out
    new, recalled, empty = (line.split("\t") for line in out.splitlines())
    assert new[2].startswith("Rex (0.")
    assert "schläft" not in new[2]
    assert (recalled, empty) == (["Der Hund schläft.", "1.000000", ""], ["", "1.000000", ""])


def test_explain_says_why(metla, run, rules):
    out = metla("explain", run, "The cat barks.").out
    line = number_of('"The dog barks."', rules)
    assert "barks → bellt: a fragment of an example" in out
    assert f'example, line {line}: "The dog barks." -> "Der Hund bellt."' in out
    assert "Confidence in each word\n  die 0." in out
    assert "{" not in out
    out = metla("explain", run, "The cat sleeps here.", "--rules-only").out
    assert "the → die: from line 4\n      not der: less usual" in out


def test_explain_as_json(run):
    translator = load(run, rules_only=True)
    (sentence,) = (data := translator.explain("The cat eats dogs."))["sentences"]
    assert json.loads(json.dumps(data)) == data
    assert [word["word"] for word in sentence["words"]] == ["die", "Katze", "isst", "Hunde"]
    assert all(0 < word["confidence"] < 1 for word in sentence["words"])
    the, *_, dogs = sentence["tree"][1:]
    assert [rival["says"] for rival in the["reason"]["rivals"]] == [["der"]]
    assert (dogs["is_guessed"], dogs["is_unknown"], dogs["reason"]["kind"]) == (True, False, "affix")
    assert sentence["example"] is None


def test_a_training_sentence_says_that_it_is_one(metla, run, rules):
    assert "This is a training sentence" in metla("explain", run, "The cat eats.").out
    line = number_of('"The cat eats."', rules)
    example = {"line": line, "source": "The cat eats.", "target": "Die Katze frisst."}
    both = load(run).explain("The cat eats. The dog eats %s.")["sentences"]
    assert both[0]["example"] == example
    assert both[1]["example"]["target"] == "der Hund isst <1>"
    added = Translator(rules.replace("[classes]", '"Hi there!" -> "Hallo!"\n[classes]'))
    assert added.explain("Hi there!")["sentences"][0]["example"]["target"] == "Hallo!"
    assert added.unknown_words("Hi there!") == {}


def test_a_second_line_for_a_word_is_named_as_the_user_s(metla, rules, write):
    edited = rules.replace("[affixes]", "cat -> Mieze\n[affixes]")
    out = metla("explain", write("a.rules", edited), "The cat sleeps.").out
    assert f"cat → Mieze: from your own line {number_of('cat ->', edited)}" in out


@pytest.mark.parametrize("rules_only", [False, True])
@pytest.mark.parametrize(
    "more",
    ["", "[patterns]\nlook at * -> schau * an\nbig cat -> Tiger\n[new words]\nkale -> Kohl like dog\n"],
)
def test_explain_and_translate_agree(rules, more, rules_only):
    translator, dice = Translator(rules + more, rules_only=rules_only), random.Random(0)
    words = "the dog|The cat|sleeps|eats|here|dogs|barks|just|kale|look at|big cat|Rex|"
    words += '<i>dog</i>|"the cat"|%s|.|,|?'
    for _ in range(80):
        text = " ".join(dice.choices(words.split("|"), k=dice.randint(1, 7)))
        translation = translator.translate(text)
        assert translator.explain(text)["translation"] == translation
        assert translator.translate(text, mark=True).replace("*", "").replace("~", "") == translation


def test_the_words_of_patterns_and_new_words_are_sure(rules):
    translator = Translator(f"{rules}[patterns]\nbig cat -> Tiger\n[new words]\nkale -> Kohl like dog\n")
    (sentence,) = translator.explain("The big cat eats kale.")["sentences"]
    sure = [word["word"] for word in sentence["words"] if word["confidence"] == 1]
    assert sure == ["Tiger", "Kohl"]
    assert "*" not in translator.translate("The big cat eats kale.", mark=True)


def test_check_counts_the_lines_that_the_examples_bear_out(metla, run):
    out = metla("check", run).out
    assert "Can never fire: 0 lines\nCome back from the examples: 5 of 5 sentences." in out
    unused = out.split("Fire in none")[1]
    assert unused.startswith(" of its sentences: 2 lines")
    assert "here -> hier" in unused
    assert "no test of the rules" in out


def test_check_shows_what_an_edit_changed(metla, run, rules, write):
    old = write("old.rules", rules)
    edited = rules.replace("cat -> Katze", "cat -> Mieze").replace(
        "eats -> isst (2)", "eats -> isst (2) | frisst"
    )
    (run / "grammar.rules").write_text(edited, encoding="utf-8")
    assert "now:  Die Mieze schläft.\n  want: Die Katze schläft." in metla("check", run).out
    assert f"Differ from {old}: 2 sentences (2 broken)" in metla("check", run, "--against", old).out
    (run / "grammar.rules").write_text(rules.replace("sleeps -> schläft (3)", "sleeps -> schläft (3) | ruht"))
    assert "of 2 that were tried: 0 sentences" in metla("check", run, "--against", old).out


def test_check_shows_an_edit_that_the_examples_hide(metla, run, rules, write):
    old = write("old.rules", rules)
    (run / "grammar.rules").write_text(
        rules.replace("[affixes]", "barks -> bellt\n[affixes]"), encoding="utf-8"
    )
    out = metla("check", run, "--against", old).out
    assert f"Differ from {old}: 0 sentences" in out
    assert "was:  Der Hund barks.\n  now:  Der Hund bellt." in out


@pytest.mark.parametrize(
    ("before", "added", "dead", "reason"),
    [
        ("[affixes]", "dog -> Köter", "the dog", "goes against your line for 'dog'"),
        ("[order]", "<?> dog -> Hund", "<?> dog", "nothing ever follows"),
        ("[order]", "<start> dog -> Hund", "<start>", "no <start>"),
        ("[examples]", "@VERB ... * -> swap", "@VERB @HERE", "decides alone"),
        ("[examples]", "+ing dog -> swap", "+ing", "do not know '+ing'"),
    ],
)
def test_dead_lines(rules, before, added, dead, reason):
    edited = rules.replace(before, f"{added}\n{before}")
    found = dead_lines(read_rules(edited, "rules"))
    assert list(found) == [number_of(dead, edited)]
    assert reason in found[number_of(dead, edited)]


def test_the_report_leads_with_the_estimate_and_lists_only_rules(metla, run):
    assert metla("report", run)[::2] == (0, "")
    page = " ".join((run / "report.html").read_text(encoding="utf-8").split())
    assert "expect 5% exact and a chrF of 48, against 2% and 37 word for word" in page
    assert "sleeps here (hier schläft)" in page
    assert "in 1 rule of order and 1 phrase" in page
    assert "it has no line" in page
    assert not any(text in page for text in ("come out exactly", "Marker words", "0-0 1-1"))
    data = json.loads(page.split('type="application/json">')[1].split("</script>")[0])
    assert [(entry[0], entry[4], entry[6]) for entry in data["entries"][:2]] == [
        ("the", "class THE", 5),
        ("dog", "class NOUN", 3),
    ]
    assert len(data["entries"]) == 8


def test_an_entry_keeps_the_nothing_among_its_alternatives(rules):
    document = read_rules(rules.replace("hier (2)", "ε (3) | hier (2)"), "rules")
    assert "ε (3) | hier (2)" in [entry.target for entry in entries(document)]


@pytest.mark.parametrize("exact", [50, 48])
def test_train_leads_with_the_estimate_and_warns_of_the_corpus(capsys, tmp_path, exact):
    _print_result({"held_out": HELD_OUT, "pairs": 50, "exact": exact, "grammars": [{}]}, tmp_path, True)
    out = capsys.readouterr().out
    assert out.startswith("On new sentences, expect 5% exact")
    assert ("2 training pairs do not" in out) == ("training pairs" in out) == (exact < 50)
    assert "may be private" in out
    assert f"metla export {tmp_path} --to rules -o FOLDER" in out


def test_a_stage_without_errors_shows_its_energy(capsys):
    figures = {"step": 1, "acceptance": 0.1, "seconds": 1, "seconds_left": 1, "moves_per_second": 1}
    with showing_progress() as show:
        for stage, fraction, error in ("links", 0.5, 0), ("metla1", 0.6, 2), ("metla1", 0.7, 0):
            show(Progress.of(stage=stage, fraction=fraction, best_error=error, best_energy=9, **figures))
    lines = capsys.readouterr().err.splitlines()
    assert lines[0].startswith(" 50% links, 00:01 left, energy 9.0, ")
    assert "best error 0.0" in lines[2]
