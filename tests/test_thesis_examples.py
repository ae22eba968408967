"""The sentences, parses and translations are from Juola (1995), figure 2 and tables 2 and 3."""

import pytest

from metla_jax import Translator

URDU = Translator("""metla-rules 1
model metla1
[grammar]
S -> Word {a the in on from} Clause  order 2 1
Clause -> Complement {is} Predicate
Predicate -> Word {in on from} Place  order 2 1
Complement -> Word {in on from} Place
Place -> Word {a the} Word  order 2 1
Word -> words
[dictionary main]
the -> ε
is -> hai
in -> men
on -> par
from -> se
man -> admi
shop -> dukan
letter -> chitthi
office -> daftar
box -> sanduq
table -> mez
bring -> lao
wait -> thairo
put -> rakho
""")


def parse(translator, sentence):
    return translator._document.grammar.parse(sentence.split()).brackets()


def test_figure_2():
    assert parse(URDU, "the man is in the shop") == "(the man) ((is) ((in) (the shop)))"
    assert URDU.translate("the man is in the shop") == "admi dukan men hai"


@pytest.mark.parametrize(
    ("sentence", "brackets", "translation"),
    [
        (
            "bring the letter from the shop",
            "(bring) ((the letter) ((from) (the shop)))",
            "chitthi dukan se lao",
        ),
        ("wait in the office", "(wait) ((in) (the office))", "daftar men thairo"),
        ("put the box on the table", "(put) ((the box) ((on) (the table)))", "sanduq mez par rakho"),
    ],
)
def test_table_2(sentence, brackets, translation):
    assert parse(URDU, sentence) == brackets
    assert URDU.translate(sentence) == translation


def test_table_3_cuts_at_the_leftmost_marker_and_an_empty_part_can_speak():
    french = Translator("""metla-rules 1
        model metla1
        [grammar]
        S -> Word {touches washes} Word {a} Object  order 1 3 2
        Object -> words  dictionary reflexive
        Word -> words
        [dictionary main]
        this -> ce
        cat -> chat
        washes -> lave
        [dictionary reflexive]
        ε -> se
    """)
    cut = "(the man that) (touches) (a car touches a glass)"
    assert parse(french, "the man that touches a car touches a glass") == cut
    assert french.translate("this cat washes") == "ce chat se lave"
