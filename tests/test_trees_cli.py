"""`metla trees`, and `explain` and `evaluate` on its rules."""

import json
import random

import pytest
from treebanks import conllu

from metla_jax import InputError, train_trees
from metla_jax.trees.rules_file.grammar import MODELS
from metla_jax.trees.translator import TreeTranslator, load_trees

NAMES = {"Ann": "Anne", "Tom": "Thomas", "Sue": "Suzanne"}
NOUNS, VERBS = {"dog": "köpek", "cat": "kedi", "bird": "kuş"}, {"sees": "görür", "feeds": "besler"}
CASES = [(name, verb, noun) for name in NAMES for verb in VERBS for noun in NOUNS]
NEW = "Ann sees the dog.", "Anne köpeki görür."


def english(name, verb, noun):
    return f"{name}/PROPN/2/nsubj {verb}/VERB/0/root the/DET/4/det {noun}/NOUN/2/obj ./PUNCT/2/punct"


def invented(name, verb, noun):
    return (
        f"{NAMES[name]}/PROPN/3/nsubj {NOUNS[noun]}i/NOUN/3/obj/{NOUNS[noun]}/Case=Acc "
        f"{VERBS[verb]}/VERB/0/root ./PUNCT/3/punct"
    )


@pytest.fixture
def banks(write):
    """The first case is left for the test."""

    def text(say, cases):
        return (
            conllu(*(say(*case) for case in cases))
            .replace("_\n5\t.", "SpaceAfter=No\n5\t.")
            .replace("_\n4\t.", "SpaceAfter=No\n4\t.")
        )

    return [
        write(f"{say.__name__}{len(cases)}", text(say, cases))
        for cases in (CASES[1:], CASES[:1])
        for say in (english, invented)
    ]


@pytest.mark.parametrize("model", MODELS)
def test_each_model_from_training_to_explaining(metla, banks, write, tmp_path, model):
    run, (*training, source, target) = tmp_path / "run", banks
    assert metla("trees", "train", *training, "-o", run, "--model", model).status == 0
    result = metla("trees", "translate", run, source)
    if model != "dot1":  # Which cannot reorder.
        assert (result.out, result.err) == (f"{NEW[1]}\n", "")
        for reference in target, write("lines", NEW[1]), write("pairs", "\t".join(NEW)):
            scores = json.loads(metla("evaluate", run, source, reference, "--json").out)
            assert (scores["grammar"]["exact"], scores["baseline"]["exact"]) == (100, 0)
    explained = json.loads(metla("explain", run, source, "--json").out)
    assert explained["translation"] == result.out.strip()
    lines = (run / "trees.rules").read_text("utf-8").split("\n")
    assert explained["rules"] and all(lines[rule["line"] - 1] == rule["text"] for rule in explained["rules"])
    assert ("functional structure" in metla("explain", run, source).out) == (model not in ("dot1", "dot2"))

    plain = metla("trees", "translate", run, stdin=f"{NEW[0]}\n\nZed sees (the) zebra!\n".encode())
    if model == "transfer":
        assert (plain.status, "translates trees" in plain.err) == (2, True)
    else:
        first, empty, odd = plain.out.splitlines()
        assert (first, empty, "zebra" in odd, odd[-1]) == (result.out.strip(), "", True, "!")
        assert plain.err == "1 translation marked partial, of sentence 3.\n"
        assert metla("evaluate", run, write("test.tsv", "\t".join(NEW))).status == 0


def test_the_n_best_are_ranked(metla, root):
    result = metla(
        "trees",
        "translate",
        root / "tests/samples/trees-1-dot2.rules",
        "--n-best",
        3,
        stdin=b"John commits suicide",
    )
    rows = [line.split("\t") for line in result.out.splitlines()]
    assert [(number, text) for number, _, _, text in rows] == [
        ("1", "Jean se suicide"),
        ("1", "Jean commet le suicide"),
    ]
    assert float(rows[0][1]) > float(rows[1][1]) == pytest.approx(1 - float(rows[0][1]))


@pytest.mark.parametrize("model", ["transfer", "lfg-dot2", "lfg-dot4"])
def test_the_first_format_still_opens(metla, root, banks, model):
    assert (
        metla("trees", "translate", root / f"tests/samples/trees-1-{model}.rules", banks[2]).out
        == f"{NEW[1]}\n"
    )


def learned_from(write, pairs):
    files = [write(name, conllu(*side)) for name, side in zip("ab", zip(*pairs, strict=True), strict=True)]
    return train_trees(*files)


@pytest.mark.parametrize("spelling", ["!{}", "{}:", '{}"'])
def test_the_letters_of_both_languages_are_learned(write, spelling):
    nouns = {noun: spelling.format(said) for noun, said in NOUNS.items()}
    pairs = [
        (
            english(name, verb, noun),
            f"{name}/PROPN/2/nsubj {VERBS[verb]}/VERB/0/root {nouns[noun]}/NOUN/2/obj ./PUNCT/2/punct",
        )
        for name, verb, noun in CASES[1:]
    ]
    said = f"Ann görür {nouns['dog']} ."
    assert learned_from(write, pairs).translate("Ann sees the dog .") == said
    backwards = learned_from(write, [pair[::-1] for pair in pairs])
    assert backwards.rules.startswith("metla-trees 1")
    assert backwards.translate(said) == backwards.translate(conllu(pairs[0][1].replace("kedi", "köpek")))
    assert backwards.translate(said) == "Ann sees the dog ."


def test_the_target_s_marks_and_elisions_are_learned(write):
    pairs = [
        ("the/DET/2/det friend/NOUN/0/root", "l'/DET/2/det/le ami/NOUN/0/root"),
        ("the/DET/2/det egg/NOUN/0/root", "l'/DET/2/det/le œuf/NOUN/0/root"),
        (
            "“/PUNCT/2/punct egg/NOUN/0/root ”/PUNCT/2/punct",
            "«/PUNCT/2/punct œuf/NOUN/0/root »/PUNCT/2/punct",
        ),
    ]
    texts = [conllu(*side).replace("2\tdet\t_\t_", "2\tdet\t_\t{}") for side in zip(*pairs, strict=True)]
    translator = train_trees(
        write("a", texts[0].replace("{}", "_")), write("b", texts[1].replace("{}", "SpaceAfter=No"))
    )
    assert translator.rules.startswith("metla-trees 2")
    assert translator.translate("the egg “friend”") == "l'œuf « ami »"
    assert translator.translate("the 12") == "le 12"


def test_the_second_format_still_opens(root):
    translator = load_trees(root / "tests/samples/trees-2-dot2.rules")
    assert translator.translate("the egg “friend” the 12") == "l'œuf « ami » le 12"


def test_slips_on_the_command_line(metla, banks, write, tmp_path, root):
    source, target, one, _ = banks
    run, other = tmp_path / "run", tmp_path / "other"
    assert metla("trees", "train", source, target, "-o", run).status == 0
    for arguments, cause in [
        (["trees", "train", source, target, "-o", run], "already"),
        (["trees", "train", source, one, "-o", other], "this file has 17 sentences, and"),
        (
            ["trees", "train", source, write("text", "No trees."), "-o", other],
            "text, line 1: there are no trees here",
        ),
        (["trees", "train", source, target, "-o", other, "--model", "dot3"], "there is no model 'dot3'"),
        (
            ["trees", "train", source, target, "-o", other, "--dictionary", write("d", "a\tb")],
            "no entry of this dictionary",
        ),
        (["trees", "translate", tmp_path, one], "there are no tree rules here"),
        (
            ["trees", "translate", root / "tests/samples/rules-3.rules", one],
            "this is not a file of tree rules",
        ),
        (["translate", run], "Use 'metla trees translate'"),
        (["evaluate", run, one], "these trees have no translations"),
        (["evaluate", run, source, write("line", "One.")], "this file has 1 line, for 17 trees"),
    ]:
        result = metla(*arguments)
        assert (result.status, cause in result.err) == (2, True), result.err
    assert not other.exists()


@pytest.mark.parametrize(
    ("model", "lines", "message"),
    [
        ("dot2", "[fragment]", r"there is no section \[fragment\].*'fragments'"),
        ("dot2", "[fragments]\nmany (N a) -> (N b)", "'many' is not a count"),
        ("dot2", "[fragments]\n1 (N a)", "expected one tree on each side"),
        ("dot2", "[fragments]\n1 (S (N @1)) -> (S (N @2))", "the slots do not pair up"),
        ("dot2", "[fragments]\n1 (S (N ~1)) -> (S (N ~1))", "only lfg-dot4 has slots for lemmas"),
        ("transfer", "[words]\nwrod=a -> (N b)", "'wrod=a' is not a condition here.*'word'"),
        ("transfer", "[operands]\nfunction=obj -> (N b)", "an operand has one slot"),
        ("transfer", "[order]\none=obj -> before", "'before' is not an order"),
        ("transfer", "[forms]\nlemma=go -> went", "'went' is not a change of form"),
        ("transfer", "[writing]\ncapital never", "'never' means nothing here"),
    ],
)
def test_a_broken_line_is_named(model, lines, message):
    with pytest.raises(InputError, match=f"^mine, line {3 + lines.count(chr(10))}: {message}"):
        TreeTranslator(f"metla-trees 1\nmodel {model}\n{lines}", "mine")


def test_a_later_format_is_refused():
    with pytest.raises(InputError, match=r"format 3.*Upgrade"):
        TreeTranslator("metla-trees 3\nmodel dot2")


@pytest.mark.parametrize("model", ["transfer", "lfg-dot2", "lfg-dot4"])
def test_damaged_rules_and_trees_give_no_traceback(metla, root, banks, write, model):
    dice, texts = (
        random.Random(0),
        [(root / f"tests/samples/trees-1-{model}.rules").read_text("utf-8"), banks[2].read_text("utf-8")],
    )
    statuses = set()
    for _ in range(60):
        damaged = list(texts)
        side = dice.random() < 0.3
        at = dice.randrange(len(texts[side]))
        damaged[side] = (
            texts[side][:at] + dice.choice(["", *"()@~1\\ =[\n\tε"]) + texts[side][at + dice.randrange(3) :]
        )
        statuses.add(metla("explain", write("trees.rules", damaged[0]), write("tree", damaged[1])).status)
    assert statuses == {0, 2}


@pytest.fixture
def trained(metla, banks, tmp_path):
    def train(model, *options):
        result = metla("trees", "train", *banks[:2], "-o", tmp_path / model, "--model", model, *options)
        assert result.status == 0, result.err
        return tmp_path / model

    return train


def test_a_short_dictionary_is_completed(metla, trained, banks, write):
    run = trained("transfer", "--dictionary", write("words.tsv", "cat\tkedi\n"))
    assert metla("trees", "translate", run, banks[2]).out == f"{NEW[1]}\n"


@pytest.mark.parametrize("model", ["transfer", "dot2"])
def test_the_marks_around_a_tree_come_back_once(metla, trained, write, model):
    quoted = "(/PUNCT/3/punct Ann/PROPN/3/nsubj sees/VERB/0/root the/DET/5/det dog/NOUN/3/obj"
    quoted += " ./PUNCT/3/punct )/PUNCT/3/punct"
    result = metla("trees", "translate", trained(model), write("quoted", conllu(quoted)))
    assert result.out.replace(" ", "") == f"({NEW[1]})\n".replace(" ", "")


def test_trees_are_scored_against_pairs_in_any_format(metla, trained, banks, write):
    run = trained("dot2")
    for name, text, options in [
        ("a.csv", "source,target\n{},{}", []),
        ("a.txt", "{1} ||| {0}", ["--reverse"]),
    ]:
        result = metla("evaluate", run, banks[2], write(name, text.format(*NEW)), "--json", *options)
        assert json.loads(result.out)["grammar"]["exact"] == 100
    assert (
        "no pair has the sentence" in metla("evaluate", run, banks[2], write("b.tsv", "Other.\tBaşka.")).err
    )


@pytest.mark.parametrize("line", ["(Applause)", "(The End)", "10 dogs see the cat and the bird every day"])
def test_plain_text_is_not_taken_for_a_tree(metla, root, line):
    assert (
        metla("trees", "translate", root / "tests/samples/trees-1-dot2.rules", stdin=line.encode()).status
        == 0
    )


def test_a_copied_word_is_partial_and_keeps_its_letters(metla, trained):
    result = metla("trees", "translate", trained("lfg-dot4"), "--n-best", 1, stdin=b"Ann sees the zebra.")
    assert result.out.split("\t")[2:] == ["partial", "Anne zebra görür.\n"]
