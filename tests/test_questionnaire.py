"""The built-in questionnaire is consistent, and a linguist can extend a copy of it."""

import shutil
from collections import Counter

import pytest

from metla_jax import InputError
from metla_jax.elicit.questions.questionnaire import BUILT_IN, STAGES, read_questionnaire


@pytest.fixture(scope="module", params=["english", "spanish"])
def questionnaire(request):
    return read_questionnaire(request.param)


def test_each_sentence_parses_as_its_feature_vector_says(questionnaire):
    for sentence in questionnaire.sentences.values():
        tree = questionnaire.tree(sentence.question)
        assert tree and sentence.features, sentence
        shared = sentence.features.keys() & tree.features.keys()
        assert {name: tree.features[name] for name in shared} == {n: sentence.features[n] for n in shared}, (
            sentence
        )
        if sentence.stage in STAGES[1:3]:
            assert len(shared) > 1, sentence


def test_its_size_and_order(questionnaire):
    stages = Counter(sentence.stage for sentence in questionnaire.sentences.values())
    assert tuple(stages) == STAGES
    assert 780 <= stages.total() == len(questionnaire.asked_as) <= 820


def test_it_is_compositional(questionnaire):
    """Later sentences use only the content words that were asked by themselves."""
    lemmas = {stage: set() for stage in STAGES}
    for sentence in questionnaire.sentences.values():
        leaves = questionnaire.tree(sentence.question).leaves
        lemmas[sentence.stage] |= {leaf.lemma for leaf in leaves if leaf.category in ("N", "V", "ADJ")}
    assert set().union(*lemmas.values()) - lemmas["words"] in ({"be"}, {"ser"})


def test_a_context_is_shown_apart_from_its_sentence(questionnaire):
    sentence = next(
        candidate
        for candidate in questionnaire.sentences.values()
        if "dual" in candidate.features.values() and "(" in candidate.cued
    )
    assert sentence.question in [
        ("You danced.", "said to two men"),
        ("Ustedes bailaron.", "dicho a dos hombres"),
    ]
    assert [leaf.places for leaf in questionnaire.tree(sentence.question).leaves] == [(0,), (1,)]


def test_a_copy_can_be_extended(metla, tmp_path):
    assert metla("elicit", tmp_path, "--copy-questionnaire").status == 0
    folder = tmp_path / "questionnaire"
    with (folder / "sentences.tsv").open("a", encoding="utf-8") as file:
        file.write("x1\twords\tcanoe\t\tcanoa\t\tcategory=noun\n")
    with (folder / "english.rules").open("a", encoding="utf-8") as file:
        file.write("N[number=singular animacy=thing] = canoe -> canoe\n")
    extended = read_questionnaire("english", folder)
    assert list(extended.sentences).index("x1") < list(extended.sentences).index("n1")
    assert extended.tree(extended.sentences["x1"].question).lemma == "canoe"
    assert "has its own questionnaire already" in metla("elicit", tmp_path, "--copy-questionnaire").err


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("sentences.tsv", "w2\t", "w1\t", "line 3: line 2 has the same id"),
        ("sentences.tsv", "\twoman\t", "\tman\t", "line 3: line 2 has the same sentence"),
        ("sentences.tsv", "\twords\t", "\tword\t", "line 2: there is no stage 'word'. Did you mean 'words'"),
        ("sentences.tsv", "sex=male", "male", "line 2: 'male' is not a feature"),
        ("sentences.tsv", "english context", "context", "line 1: there is no column 'english context'"),
        ("tests.toml", '"n1"', '"n0"', r"in \[tests.plural\], no sentence has the id 'n0'"),
        ("tests.toml", 'requires = "plural"', 'requires = "dual"', "no test above it is named 'dual'"),
        ("tests.toml", "look_at", "lookat", "there is no key 'lookat'. Did you mean 'look_at'"),
        ("tests.toml", '["N", "DET"]', '"N"', r"look_at cannot be 'N'. Write a \[list\]"),
        ("tests.toml", '["N", "DET"]', '["Noun"]', "'n1' has no word like 'Noun'"),
        ("tests.toml", "english.no", "english.not", "english.no is missing"),
        ("tests.toml", "format = 1", "format = 2", "format 2.*Upgrade"),
        ("tests.toml", "format = 1", "format", "cannot be read"),
        (
            "english.rules",
            "= men -> man",
            "= men -> old man",
            r"line \d+: a word's target is its dictionary form",
        ),
        ("english.rules", "@V @3[as=object role=object]", "@V @3", "has no word like 'N'"),
        (
            "english.rules",
            "-> @1[as=subject role=agent] @V @3[as=object role=object]",
            "-> @1 @V @3",
            "two parts",
        ),
    ],
)
def test_a_slip_is_named(tmp_path, file, old, new, message):
    folder = shutil.copytree(BUILT_IN, tmp_path / "own")
    (folder / file).write_text((folder / file).read_text("utf-8").replace(old, new, 1), "utf-8")
    with pytest.raises(InputError, match=message):
        read_questionnaire("english", folder)


def test_the_first_format_still_opens(root):
    stored = read_questionnaire("english", root / "tests/samples/project-1/questionnaire")
    assert [test.name for test in stored.diagnostics.tests] == ["plural", "adjective-order"]
    assert all(stored.tree(question) for question in stored.asked_as)
