import itertools
import json
from pathlib import Path

import pytest

from metla_jax import InputError, load, train
from metla_jax.corpus.pairs import as_corpus
from metla_jax.models.guidance import Guidance
from metla_jax.rules.metla2.grammar import Frame
from metla_jax.training.knowledge import contradictions
from metla_jax.training.knowledge.hints import read_hints
from metla_jax.training.prepare import prepare

SAMPLE = Path(__file__).parent / "samples/hints-1.toml"
NOUNS = {"dog": "kutta", "cat": "billi", "bird": "choti chiriya", "cow": "gae"}
VERBS = {"sees": "dekhta", "bites": "katta", "hears": "sunta"}


def pairs(order):
    found = []
    for number, (one, other) in enumerate(itertools.permutations(NOUNS, 2)):
        verb = list(VERBS)[number % 2]
        parts = {"S": NOUNS[one], "V": VERBS[verb], "O": NOUNS[other]}
        found.append((f"the {one} {verb} the {other}", " ".join(map(parts.get, order))))
    return found


def quickly(corpus, model, **settings):
    settings = {"chains": 32, "steps": 3000, "metla3": {"variations": 20, "distil_steps": 300}, **settings}
    return train(corpus, model=model, **settings)


def test_the_file_and_its_word_list_are_read():
    hints, notes = read_hints(SAMPLE, str.lower)
    assert hints.translations == {
        "dog": ("kutta",),
        "horse": ("ghora",),
        "bird": ("choti", "chiriya"),
        "the": (),
    }
    assert hints.classes == {"verbs": ["sees", "bites", "hears"], "nouns": ["dog", "cat", "bird"]}
    assert (hints.markers, hints.order) == ({"the"}, ("SVO", "SOV"))
    assert [note.split(", ", 1)[1] for note in notes] == ["line 3: skipped, as 'ice cream' is not one word"]


@pytest.mark.parametrize("model", ["metla1", "metla2", "metla3"])
def test_hints_are_used_and_outlast_a_corpus_that_contradicts_them(model):
    agreeing = quickly(pairs("SOV"), model, hints=SAMPLE, search="genetic")
    assert agreeing.summary["exact"] == 12 and agreeing.summary["contradictions"] == []
    assert agreeing.translate("the horse sees the bird") == "ghora choti chiriya dekhta"
    assert agreeing.unknown_words("hears") == {"hears": "sees"}

    corpus = [(source, target.replace("kutta", "sag")) for source, target in pairs("SVO")]
    against = quickly(corpus, model, hints=SAMPLE, search="genetic", start_temperature=3)
    grammar = against._document.grammar
    assert all(("kutta" in against.translate(source)) == ("dog" in source) for source, _ in corpus)
    assert against.translate("the bird").endswith("choti chiriya")
    if model == "metla1":
        first = next(iter(grammar.rules.values()))
        assert (first.markers[0], first.order) == ({"sees", "bites"}, (0, 2, 1))
        assert grammar.kind_of("dog") == grammar.kind_of("cat") == grammar.kind_of("bird")
    elif model == "metla2":
        assert grammar.frames["nouns"] == Frame("NOUNS")
        assert all("nouns" in grammar.kind_of(word)[0] for word in ("dog", "cat", "bird"))
        assert all(grammar.frames[sense.frame].expected for sense in grammar.senses["the"])
        verbs = grammar.frames["verbs"]
        assert (
            verbs.left
            and verbs.right
            and verbs.order.index(0) > min(map(verbs.order.index, verbs.outwards(1)))
        )
    else:
        assert grammar.classes["verbs"][:2] == ((13, False), (12, True))
        assert grammar.classes["nouns"].words >= {"dog", "cat", "bird"}

    word, order = against.summary["contradictions"][:2]
    assert word.startswith(
        "The hint dog = \"kutta\" does not fit 6 of the 6 pairs with 'dog'. The hint is kept."
    )
    assert "\n  line 1: the dog sees the cat  =>  sag dekhta billi\n" in word and word.endswith(
        "and on line 10"
    )
    assert order.startswith('The hint word_order = "SVO -> SOV" does not seem to fit') and "line 1:" in order


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("w.tsv", "# Animals\r\nDog\tle chien\r\n\r\nthe\tε"),
        ("w.csv", '\ufeffdog, "le chien"\n,\nthe,ε\n'),
        ("w.csv", "dog;le chien;a note\nthe;ε;\n"),
    ],
)
def test_a_word_list_may_come_from_a_spreadsheet(write, name, text):
    write(name, text)
    hints, notes = read_hints(write("hints.toml", f'word_list = "{name}"'), str.lower)
    assert (hints.translations, notes) == ({"dog": ("le", "chien"), "the": ()}, [])


@pytest.mark.usefixtures("unoptimised")
def test_pairs_that_contradict_a_hint_do_not_count_against_a_model(write):
    corpus = [("dog", "sag"), ("cat", "billi")] * 3
    translator = train(corpus, hints=write("hints.toml", '[translations]\ndog = "kutta"'), chains=4, steps=50)
    assert (translator.summary["model"], translator.summary["exact"]) == ("metla1", 3)


def test_a_class_is_doubted_if_only_its_word_s_pairs_stay_wrong():
    prepared = prepare(as_corpus([("dog runs", "x"), ("cat runs", "y"), ("a dog", "l'eau"), ("cat", "z")]))
    hints = Guidance({"dog": ("eau",)}, {"nouns": ["dog", "cat"]})
    (doubt,) = contradictions.after_training(hints, prepared, [1, 0, 2, 0])
    assert doubt.startswith("With 'dog' among the nouns") and "line 3: a dog" in doubt
    assert not list(contradictions.after_training(hints, prepared, [1, 1, 2, 0]))
    assert contradictions.against_translations(hints, prepared) == {"dog": [0]}


def test_a_run_does_not_go_on_with_other_hints(write, tmp_path):
    def stop(progress):
        if progress.step > 300:
            raise ZeroDivisionError

    hints, run = write("hints.toml", '[translations]\ndog = "sag"'), tmp_path / "run"
    with pytest.raises(ZeroDivisionError):
        quickly(pairs("SOV"), "metla1", hints=hints, output=run, progress=stop, checkpoint_interval=0.01)
    hints.write_text('[translations]\ndog = "kutta"')
    with pytest.raises(InputError, match=r"hints\.toml has changed since this run began"):
        train(pairs("SOV"), run, resume=True)
    hints.write_text('[translations]\ndog = "sag"  # Only this comment is new.')
    train(pairs("SOV"), run, resume=True)
    assert load(run).translate("dog") == "sag"
    assert json.loads((run / "summary.json").read_text())["settings"]["hints"] == str(hints)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("noun = []", "there is no hint 'noun'. Did you mean 'nouns'"),
        ("nouns = [1]", r"nouns cannot be \[1\]"),
        ('nouns = "missing.txt"', "missing.txt: there is no such file"),
        ('nouns = ["ice cream"]', "'ice cream' is not one word"),
        ('nouns = ["a"]\nmarkers = ["A"]', "'a' is both a noun and a marker"),
        ('word_order = "SOV"', "Give the source's and the target's"),
        ('word_order = "SVO -> SOV"', "word_order needs to know the verbs"),
        ('[translations]\ncat = ["a", "b"]', "the translation of 'cat' cannot be"),
        ('[translations]\ncat = "a"\nCat = "b"', "'Cat' has two translations"),
        ('[translations]\nnouns = ["cat"]', "Move it above the first"),
        ('[classes]\nmarkers = ["the"]', "'markers' is under"),
        ('[translations]\nnouns = "nouns.txt"', "Move it above the first"),
        ("format = 2", "Upgrade metla-jax"),
        ("cat -> chat", "the hints cannot be read"),
        (
            'word_order = "SOV -> SVO"\n[classes]\nverbs = ["sees"]',
            "cannot turn SOV into SVO.*--model metla2",
        ),
    ],
)
def test_bad_hints_are_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        train(pairs("SOV"), model="metla1", hints=write("hints.toml", text))
