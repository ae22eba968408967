import itertools
import random

import numpy as np
import pytest

from metla_jax import Translator
from metla_jax.corpus.pairs import as_corpus
from metla_jax.lexical.bitext import Bitext
from metla_jax.lexical.links.hmm import align
from metla_jax.lexical.morphemes.clitics import split_clitics
from metla_jax.lexical.morphemes.one_language import find_morphemes
from metla_jax.models.segmenting import segment
from metla_jax.rules.document import format_rules
from metla_jax.rules.metla3.grammar import Grammar, Sense, WordClass
from metla_jax.rules.metla3.text import format_grammar
from metla_jax.text.pieces import GLUE, join_pieces
from metla_jax.text.tokens import split_sentence
from metla_jax.text.writing import Writing
from metla_jax.training.prepare import prepare


def shown(pieces):
    return " ".join(pieces).replace(GLUE, "+")


def segmented(pairs, morphemes="auto"):
    bitext = Bitext.of([(source.split(), target.split()) for source, target in pairs])
    result = segment(bitext, [False] * len(pairs), morphemes)
    assert [join_pieces(words) for words in result.bitext.target.spelt] == [
        target.split() for _, target in pairs
    ]
    return result


@pytest.fixture(scope="module")
def agglutinative():
    dice = random.Random(0)
    stems = {
        f"noun{n}": "".join(dice.choices("bcfghjpstvz", k=1) + dice.choices("aeioubgtz", k=5))
        for n in range(30)
    }
    numbers, cases = {"one": "", "many": "lar"}, {"in": "da", "from": "dan", "with": "yle"}
    forms = itertools.product(cases, numbers, stems)
    return [
        (f"{case} {number} {noun}", stems[noun] + numbers[number] + cases[case])
        for case, number, noun in forms
    ]


def test_the_apostrophe_goes_with_the_side_that_is_not_a_word():
    assert shown(split_clitics(["tom", "tom's"])["tom's"]) == "tom +'s"
    french = split_clitics(["eau", "l'eau", "as-tu", "3-4"])
    assert [shown(french[word]) for word in ("l'eau", "as-tu", "3-4")] == ["l'+ eau", "as +-+ tu", "3-4"]


def test_only_the_side_with_many_forms_is_split(agglutinative):
    bitext = segmented(agglutinative).bitext
    assert f"{GLUE}dan" in bitext.target.vocabulary
    assert len(bitext.target.vocabulary) < 50
    assert not any(GLUE in word for word in bitext.source.vocabulary)
    assert len(segmented(agglutinative, "none").bitext.target.vocabulary) == 181
    assert len(segmented([pair[::-1] for pair in agglutinative]).source_splits) > 170


def test_segmenting_leaves_the_global_random_state_alone(agglutinative):
    before = random.getstate()
    find_morphemes(target for _, target in agglutinative)
    assert random.getstate() == before


def test_a_handful_of_pairs_is_split_by_what_the_other_language_shows():
    pairs = [
        *[
            ("i sing", "nikwimbo"),
            ("you sing", "tukwimbo"),
            ("i sleep", "nilalake"),
            ("you will sleep", "tulalakesha"),
        ],
        *[("you run", "tufedhuri"), ("i will run", "nifedhurisha"), ("i will sing", "nikwimbosha")],
    ]
    assert shown(segmented(pairs).bitext.target.spelt[3]) == "tu+ lalake +sha"


def test_words_are_found_in_a_script_without_spaces():
    parts = itertools.product(
        ["我们", "老师", "朋友", "医生"], ["喜欢", "看见", "需要", "讨厌"], ["苹果", "电脑", "音乐", "学校"]
    )
    bitext = Bitext.of([(["".join(words)], ["x"]) for words in parts])
    assert segment(bitext, [False] * 64, "auto").bitext.source.spelt[0][:-1] == ("我们", "喜欢", "苹果")


@pytest.mark.parametrize(
    "sources",
    [
        [
            "他叫“Tom”吗？",
            "我有3,他有4。",
            "彼は(Tom)です",
            "我爱McDonald’s汉堡",
            "你好，汤姆。",
            "约翰·F·肯尼迪",
        ],
        ["Hän sanoi ’hei’ minulle", "don't e-mail o'clock 10-12 c++", "ma' pre- war"],
        ["kana", "kanata", "kanami", "sula", "sulata", "sulami", "kan", "sul", "tora", "torata"],
    ],
)
def test_the_reloaded_rules_split_each_sentence_as_training_did(sources):
    prepared = prepare(as_corpus([(source, f"x{n % 3} y{n // 3}") for n, source in enumerate(sources)]))
    for morphemes in "auto", "none":
        result = segment(prepared.bitext, [False] * len(sources), morphemes)
        source = result.bitext.source
        numbers = {piece: (Sense((str(n),)),) for n, piece in enumerate(source.vocabulary) if piece}
        grammar = Grammar(numbers, {"other": WordClass(words=frozenset(numbers))}, {}, result.source_splits)
        translator = Translator(format_rules("metla3", format_grammar(grammar), Writing()))
        for text, ids in zip(sources, source.sentences, strict=True):
            assert translator._engine.tokens(split_sentence(text)) == list(source.spell(ids))
            if len(translator._engine.passages(text)) == 1:  # Quotation marks and brackets part it.
                assert translator.translate(text).rstrip("。？").split() == list(map(str, ids))


def test_links_find_a_reversed_dictionary():
    dice = np.random.default_rng(0)
    sentences = [dice.permutation(20)[: dice.integers(2, 7)] for _ in range(80)]
    alignment = align(
        Bitext.of([([f"s{w}" for w in s], [chr(0x4E00 + w) for w in s[::-1]]) for s in sentences])
    )
    for sentence, links in zip(sentences, alignment.links, strict=True):
        assert links.argmax(1).tolist() == list(reversed(range(len(sentence))))
