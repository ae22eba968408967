"""Transfer rules are learned from linked answers."""

import random
import re
from itertools import combinations, islice

import pytest
from elicitation import curve, scored, split
from speakers import Speaker
from speaking import answer, answers, english
from typology import LANGUAGES

from metla_jax import Translator
from metla_jax.elicit.answers import Translation
from metla_jax.elicit.interview import Interview
from metla_jax.elicit.lesson import general_rules, pattern_rules
from metla_jax.elicit.transfer.conditions import decide
from metla_jax.elicit.transfer.learning import learn_transfer
from metla_jax.elicit.transfer.version_space import STEPS, Evidence, Examples, converge, tabulate
from metla_jax.rules.document import read_rules
from metla_jax.rules.inspection.dead_lines import dead_lines

# The first is the example of Probst and others (2001), figure 1.
HEBREW = """
the big boy = ha/1 yeled/3 ha/1 gadol/2
the big girl = ha/1 yalda/3 ha/1 gdola/2
the big boys = ha/1 yeladim/3 ha/1 gdolim/2
the big girls = ha/1 yeladot/3 ha/1 gdolot/2
the small boy = ha/1 yeled/3 ha/1 katan/2
the small girl = ha/1 yalda/3 ha/1 ktana/2
the small boys = ha/1 yeladim/3 ha/1 ktanim/2
the small girls = ha/1 yeladot/3 ha/1 ktanot/2
a big book = sefer/3 gadol/2
a big basket = salsala/3 gdola/2
a small dog = kelev/3 katan/2
a small cow = para/3 ktana/2
the books = ha/1 sfarim/2
the cows = ha/1 parot/2
"""


def learned(given, write=general_rules):
    return write(english(), learn_transfer(english(), given), given)


def test_the_papers_hebrew_rule():
    rules = learned(answers(HEBREW))
    source, definite, other = re.search(
        r"^(NP.* = @DET\S*(?: \S+)?? @ADJ @N.*?) -> (.*)\n +-> (.*)", rules, re.M
    ).groups()
    # The source's words agree in number, and the phrase has their number.
    assert re.fullmatch(
        r"NP\[.*number=\?number.*\] = @DET\[number=\?number.*\] @ADJ @N\[.*number=\?number.*\]", source
    )
    assert "gender=?gender" in source.split("@N")[1]
    # The article comes twice if it is definite, and the adjective agrees with the noun in gender and number.
    assert definite == "@DET @N @DET @ADJ[gender=?gender number=?number]  / definiteness=definite"
    assert other == "@N @ADJ[gender=?gender number=?number]"
    for sentence, translation in {
        "the big cow": "ha para ha gdola",
        "the small book": "ha sefer ha katan",
        "the small basket": "ha salsala ha ktana",
        "the big cows": "ha parot ha gdolot",
        "the small books": "ha sfarim ha ktanim",
        "a big dog": "kelev gadol",
    }.items():
        assert Translator(rules).translate(sentence) == translation


def test_without_agreement_in_the_examples_the_rule_has_none():
    rules = learned(answers(re.sub(r"g\w*dol\w*", "gadol", re.sub(r"k\w*tan\w*", "katan", HEBREW))))
    assert "-> @DET @N @DET @ADJ  / definiteness=definite" in rules


def test_a_correction_is_also_a_negative_example():
    given = answers("the big dog = inu/3 oki/2\nthe red stone = ishi/3 aka/2\nthe big stone = ishi/3 oki/2")
    given += answers("the red cat = neko/3 aka/2\nthe big cat = neko/3 oki/2")
    odd = answer("the red dog", "aka/2 inu/3")
    outvoted = Translator(learned([*given, odd]))
    corrected = Translator(learned([*given, odd._replace(rejected=("inu aka",))]))
    assert (outvoted.translate("the red dog"), corrected.translate("the red dog")) == ("inu aka", "aka inu")


def test_an_answer_that_the_rules_miss_gets_its_own_line():
    given = answers(
        "the dog = inu/2\nthe big dog = oki/2 inu/3\nthe dogs = wanko/2\n"
        "dogs = inu\nthe red dogs = aka/2 inu/3"
    )
    assert Translator(learned(given)).translate("the dogs") == "inu"
    completed = Translator(learned(given, pattern_rules))
    assert (completed.translate("the dogs"), completed.translate("the big dogs")) == ("wanko", "oki inu")


@pytest.mark.parametrize(
    "word", ["like", "@N", "?x", "a=b", "ε", "*", "#1", 'a"b', "a+", "{x}", "a->b", "~0.5", "<b>x</b>"]
)
def test_any_word_stays_a_word(word):
    given = [
        answer("dog", "x")._replace(translations=(Translation(word),)),
        answer("the big dog", "oki/2 inu/3"),
    ]
    said = " ".join(given[0].translations[0].words)
    assert Translator(learned(given[:1])).translate("dog") == said
    assert Translator(learned(given, pattern_rules)).translate("the big dog") == "oki inu"


@pytest.mark.parametrize(
    ("dog", "cat", "big"), [("!ari", "!hoa", "kai"), ("ari:", "hoa:", "kai:"), ('ari"', 'hoa"', 'kai"')]
)
def test_the_speaker_s_letters_are_learned(dog, cat, big):
    given = [answer("dog", dog), answer("cat", cat), answer("the big dog", f"{dog}/3 {big}/2")]
    translator = Translator(learned(given, pattern_rules))
    assert translator.translate("the big cat") == f"{cat} {big}"
    interview = Interview(english())
    for one in given:
        interview.record(one)
    assert [one.translations[0].words for one in interview.answers.values()] == [(dog,), (cat,), (dog, big)]


def test_a_correction_of_a_letter_alone_is_kept():
    given = [answer("dog", 'ari"'), answer("cat", 'hoa"'), answer("Come along now.", 'Ha"', ["Ha"])]
    assert Translator(learned(given, pattern_rules)).translate("Come along now.") == 'Ha"'


@pytest.mark.parametrize("text", ["!a !b", 'a" "b: c', "a :: b", "!小狗 b", "'a b'", "a ! b!."])
def test_letters_never_move_a_link(text):
    assert len(Translation(text, (), "!:\"'").words) == len(Translation(text).words)


def test_the_speaker_s_marks_are_learned():
    given = [answer("dog", "kalb"), answer('Say "dog", Ann.', "Qul «kalb»، Ann.")]
    assert Translator(learned(given)).translate('"dog", "dog"') == "«kalb»، «kalb»"


def test_a_script_without_spaces():
    given = [
        answer(source, "")._replace(translations=(Translation(text, links),))
        for source, text, links in [
            ("dog", "小狗", ()),
            ("cat", "猫咪", ()),
            ("two dogs", "两只小狗", ((0, 0), (1, 2), (1, 3))),
            ("three dogs", "三只小狗", ((0, 0), (1, 2), (1, 3))),
        ]
    ]
    assert Translator(learned(given)).translate("three cats") == "三只猫咪"


@pytest.mark.parametrize("name", ["agglutinating", "dual", "verb-first"])
def test_active_choice_learns_a_simulated_language(name):
    speaker = Speaker(next(language for language in LANGUAGES if language.name == name), english(), seed=1)
    size = next(point.answers for point in islice(curve(speaker, "active"), 12) if point.exact >= 95)
    pool, held_out = split(english(), speaker.seed)
    given = [speaker.answer(question) for question in random.Random(0).sample(list(pool.asked_as), size)]
    cases = [(sentence.cued, speaker.answer(sentence.question).translations[0].text) for sentence in held_out]
    assert scored(Interview(pool), learned(given), cases).exact < 95


def test_learned_phrases_have_no_dead_lines():
    speaker = Speaker(LANGUAGES[4], english())
    rules = learned([speaker.answer(question) for question in list(english().asked_as)[::5]])
    assert dead_lines(read_rules(rules, "rules")) == {}


def cheapest_by_hand(rows, outcomes, names):
    """Counts the fewest errors of any hypothesis with these names."""
    groups = {}
    for row, outcome in zip(rows, outcomes, strict=True):
        groups.setdefault(tuple(row.get(name) for name in names), []).append(outcome)
    return sum(len(group) - max(map(group.count, group)) for group in groups.values())


@pytest.mark.parametrize("seed", range(20))
def test_the_masks_agree_with_plain_counting(seed):
    generator = random.Random(seed)
    rows = [
        {name: generator.choice("xyz") for name in "abcdef" if generator.random() < 0.9} for _ in range(120)
    ]
    hidden, outcome_of = tuple(sorted(generator.sample("abcdef", 2))), {}
    outcomes = [outcome_of.setdefault(tuple(map(row.get, hidden)), generator.choice("pqr")) for row in rows]
    examples, evidence = Examples(rows), Evidence(dict(enumerate(outcomes)))
    for names in combinations("abcdef", 2):
        assert tabulate(examples, evidence, names).errors == cheapest_by_hand(rows, outcomes, names)
    table = converge(examples, evidence, seed=(hidden[0],))
    assert table.hypothesis == hidden
    for is_bold in True, False:
        assert list(map(decide(table, {}, is_bold=is_bold), rows)) == outcomes


def test_the_version_space_lies_within_k_steps_of_its_seed():
    examples = Examples([dict.fromkeys("abcdef", value) for value in "xy"])
    near = list(examples.around(("a", "b"), may_grow=True))
    everything = (names for size in range(7) for names in combinations("abcdef", size))
    assert near[0] == ("a", "b")
    assert sorted(near) == sorted(names for names in everything if len({*names} ^ {"a", "b"}) <= STEPS)


def test_an_unlinked_verb_is_neither_dropped_nor_doubled():
    given = answers("woman = kadın\nThe man slept. = adam/2 uyudu/3\nThe girl slept. = kız/2 uyudu")
    assert Translator(learned(given)).translate("The woman slept.") == "Kadın uyudu"


def test_a_word_of_two_words_stays_whole():
    rules = learned(answers("brother = erkek kardeş\nsister = kız kardeş\ngirl = kız"))
    assert Translator(rules).translate("sister") == "kız kardeş"
