"""The public library gives what the commands print, and names a wrong argument."""

import inspect
import json
import pickle
import shutil
import subprocess
import sys

import pytest

import metla_jax
from metla_jax import InputError, Translator, evaluate, export, load, read_corpus, train, train_trees

ENGLISH = "(S (NP (N John)) (VP (V swims)))\n(S (NP (N Mary)) (VP (V sings)))\n"
FRENCH = "(S (NP (N John)) (VP (V nage)))\n(S (NP (N Mary)) (VP (V chante)))\n"
CONLLU = "1\tMary\tMary\tN\t_\t_\t2\tnsubj\t_\t_\n2\tswims\tswims\tV\t_\t_\t0\troot\t_\t_\n"


@pytest.fixture
def run(root, tmp_path):
    return shutil.copytree(root / "tests/samples/run-1", tmp_path / "run")


@pytest.fixture
def treebanks(write):
    return write("en.trees", ENGLISH), write("fr.trees", FRENCH)


def test_the_public_names_each_document_their_arguments_with_an_example():
    released = {"Corpus", "InputError", "Translator", "load", "marker_normal_form", "read_corpus", "train"}
    assert set(metla_jax.__all__) == released | {"evaluate", "export", "train_trees"}
    methods = [method for name, method in inspect.getmembers(Translator, callable) if name[0] != "_"]
    for public in *(getattr(metla_jax, name) for name in metla_jax.__all__), *methods:
        assert ">>>" in public.__doc__, public
        for name in inspect.signature(public).parameters if inspect.isfunction(public) else ():
            assert name == "self" or f"{name}: " in public.__doc__, (public, name)


def test_line_breaks_are_kept_and_each_line_is_translated_alone(run):
    translator, lines = load(run), ["The man is in the shop", "  ", "the hat is red."]
    said = translator.translate_lines(line + "\r\n" for line in lines)
    assert said == list(map(translator.translate, lines)) and said[0] and said[1] == "  "
    text, layout = "\n{}\r\n{}\r{}\n\n".format(*lines), "\n{}\r\n{}\r{}\n\n"
    assert translator.translate(text) == translator.explain(text)["translation"] == layout.format(*said)
    trusts = [translator.translate_with_confidence(line)[1] for line in (*lines, text)]
    assert trusts[0] * trusts[2] == pytest.approx(trusts[3])
    assert translator.translate_with_confidence("") == ("", 1.0)
    assert pickle.loads(pickle.dumps(translator)).translate(lines[0]) == said[0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda t: t.translate(["a"]), "sentence must be a string, not list. .* translate_lines"),
        (lambda t: t.translate(b"a"), "not bytes. Decode"),
        (lambda t: t.explain(None), "sentence must be a string, not NoneType"),
        (lambda t: t.unknown_words(3), "not int"),
        (lambda t: t.translate_lines("a\nb"), "not one string"),
        (lambda t: t.translate_lines(["a", 1.5]), "line 2 must be a string, not float"),
        (lambda t: t.translate_lines(None), "lines must be a list"),
        (lambda t: t.with_word("a", None), "translation must be a string"),
        (lambda t: t.save(3), "path must be a path"),
        (lambda t: load(t), "path must be a path, not Translator"),
        (lambda t: Translator(None), "use load"),
        (lambda t: evaluate("run", [("a", "b")]), "translator must be a Translator, not str. Open .* load"),
        (lambda t: export("run", "json", "out"), "translator must be a Translator"),
        (lambda t: export(t, "json", None), "folder must be a path"),
        (lambda t: train([("a", "b")], 3), "output must be a path"),
        (lambda t: evaluate(t, [("a", "b")], standard="no"), "standard must be True or False"),
        (lambda t: train([("a", "b")], resume="no"), "resume must be True or False"),
        (lambda t: train([("a", "b")], progress=True), "progress must be a function"),
        (lambda t: train_trees(["(S a)"], "b"), "source must be a path, not list"),
        (lambda t: train_trees("a", "b", fragments="9"), "fragments must be a whole number"),
    ],
)
def test_a_wrong_type_is_named(run, call, message):
    with pytest.raises(InputError, match=message) as refusal:
        call(load(run))
    assert isinstance(refusal.value, TypeError)


def test_the_library_gives_what_the_commands_print(metla, root, run, tmp_path):
    translator, test = load(run), root / "corpora/urdu/test.tsv"
    sentence = "The man is in the shop. The zebra is red."
    assert translator.explain(sentence) == json.loads(metla("explain", run, sentence, "--json").out)
    for standard in False, True:
        printed = json.loads(metla("evaluate", run, test, "--json", *["--standard"] * standard).out)
        assert printed["baseline_dictionary"] == "dice"
        for pairs in test, read_corpus(test), (tuple(pair) for pair in read_corpus(test)):
            assert evaluate(translator, pairs, standard=standard) == printed
    for to in "json", "tsv", "apertium":
        printed = metla("export", run, "--to", to, "-o", tmp_path / to)
        files, left_out, _ = export(translator, to, tmp_path / "library" / to)
        assert {f.name: f.read_bytes() for f in files} == {
            f.name: f.read_bytes() for f in (tmp_path / to).iterdir()
        }
        assert printed.err == "".join(f"Not exported: {item}.\n" for item in left_out)


def test_a_translator_that_was_just_learned_has_the_baseline_of_its_run(tmp_path):
    pairs = [("red house", "casa roja"), ("house", "casa"), ("red", "roja")]
    learned = train(pairs, tmp_path, model="metla1", chains=8, steps=500)
    assert evaluate(learned, pairs) == evaluate(load(tmp_path), pairs)
    assert evaluate(learned.with_word("dog", "perro"), pairs)["baseline_dictionary"] == "dice"


def test_tree_rules_are_learned_loaded_explained_and_scored(metla, treebanks, tmp_path):
    limit = sys.getrecursionlimit()
    learned, loaded = train_trees(*treebanks, tmp_path / "run", model="dot2"), load(tmp_path / "run")
    assert learned.rules == loaded.rules == train_trees(*map(str, treebanks), model="dot2").rules
    assert learned.summary == json.loads((tmp_path / "run/summary.json").read_text())
    assert isinstance(loaded, Translator)
    assert loaded.translate("Mary swims\n\nJohn sings\n") == "Mary nage\n\nJohn chante\n"
    assert loaded.translate_lines(["Mary swims", "", "John sings"]) == ["Mary nage", "", "John chante"]
    assert loaded.translate_lines(["John sings", "(S (NP (N Mary)) (VP (V swims)))"])[1] == "Mary nage"
    assert loaded.explain("Mary swims") == json.loads(
        metla("explain", tmp_path / "run", "Mary swims", "--json").out
    )
    assert evaluate(loaded, [("Mary swims", "Mary nage")])["grammar"]["exact"] == 100
    loaded.save(tmp_path / "copy.rules")
    assert load(tmp_path / "copy.rules").translate("John swims") == "John nage"
    with pytest.raises(InputError, match="cannot be exported"):
        export(loaded, "json", tmp_path / "out")
    assert sys.getrecursionlimit() == limit


def test_the_transfer_model_takes_trees_as_text(treebanks):
    learned = train_trees(*treebanks, model="transfer")
    assert learned.translate(ENGLISH) == "John nage\nMary chante"
    assert learned.translate(CONLLU) == "Mary nage"
    assert learned.translate_lines(ENGLISH.splitlines()) == ["John nage", "Mary chante"]
    assert evaluate(learned, [(CONLLU, "Mary nage")])["grammar"]["exact"] == 100
    with pytest.raises(InputError, match="translates trees, and these are none"):
        learned.translate("Mary swims")


def test_without_jax_everything_but_training_works_and_training_says_why(root, run, treebanks, tmp_path):
    program = """
import contextlib, platform, sys
from importlib.machinery import PathFinder
find = PathFinder.find_spec
PathFinder.find_spec = lambda name, *rest: None if name in ("jax", "jaxlib", "optax") else find(name, *rest)
from metla_jax import *
from metla_jax import cli
run, test, source, target, out = sys.argv[1:]
print(train_trees(source, target).translate("Mary swims"), evaluate(load(run), test)["sentences"])
export(load(run), "apertium", out)
def command(*arguments):
    sys.argv[1:] = arguments
    try:
        cli.main()
    except SystemExit as stop:
        print(arguments[0], stop.code)
command("check", run, test)
command("report", run, test)
sys.platform, platform.machine = "darwin", lambda: "x86_64"
command("train", test, "-o", out)
train([("a", "b")])
"""
    arguments = run, root / "corpora/urdu/test.tsv", *treebanks, tmp_path / "out"
    done = subprocess.run([sys.executable, "-c", program, *arguments], capture_output=True, text=True)
    assert {"Mary nage 13", "check 0", "report 0", "train 2"} <= {*done.stdout.splitlines()}, done.stderr
    assert "metla: training needs JAX, which is not made for Intel Macs" in done.stderr
    assert "InputError: training needs JAX, which is not made for Intel Macs" in done.stderr


def test_translate_writes_a_file_in_utf8_and_never_over_its_input(metla, run, write, tmp_path):
    source, output = write("in.txt", "The man is in the shop.\n\nŽižek\n"), write("out.txt", "old")
    assert metla("translate", run, source, "-o", output).out == ""
    assert output.read_bytes() == metla("translate", run, source).out.encode()
    assert output.read_bytes().endswith("\n\nŽižek\n".encode())
    for kept in source, run / "grammar.rules":
        before, result = kept.read_bytes(), metla("translate", run, source, "-o", kept)
        assert (result.status, "would replace this input" in result.err, kept.read_bytes()) == (
            2,
            True,
            before,
        )
    assert "a part of a run" in metla("translate", run, source, "-o", run / "summary.json").err
    assert metla("translate", run, source, "-o", "/dev/stdout").out.encode() == output.read_bytes()
    before = output.read_bytes()
    assert metla("translate", run, "-o", output, "--encoding", "utf-8", stdin=b"man\n\xff\n").status == 2
    assert output.read_bytes() == before
    assert "does not exist" in metla("translate", run, source, "-o", tmp_path / "no/out.txt").err


def test_tree_translations_go_to_a_file_too(metla, treebanks, tmp_path):
    train_trees(*treebanks, tmp_path / "run")
    assert metla("trees", "translate", tmp_path / "run", treebanks[0], "-o", tmp_path / "out.txt").out == ""
    assert (tmp_path / "out.txt").read_bytes() == b"John nage\nMary chante\n"


@pytest.mark.parametrize("command", ["", "train", "translate", "evaluate", "trees", "trees translate"])
def test_help_shows_no_value_for_a_flag(metla, command):
    shown = metla(*command.split(), "--help").out
    assert "--help" in shown and "<bool>" not in shown and "BOOLEAN" not in shown


@pytest.mark.parametrize("arguments", [["train", "pairs.tsv"], ["export", "run", "--to", "json"]])
def test_a_required_option_is_asked_for(metla, arguments):
    result = metla(*arguments)
    assert result.status == 2 and "Missing option" in result.err and "--output" in result.err


@pytest.mark.parametrize(("platform", "keys"), [("win32", "Ctrl-Z and Enter"), ("linux", "Ctrl-D")])
def test_the_keys_that_end_input_are_the_system_s(monkeypatch, platform, keys):
    from metla_jax.cli.options import end_of_input

    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        named = end_of_input()
    assert named == keys
