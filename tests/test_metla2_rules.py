"""METLA-2's rules, written by hand. The limits are those of Juola (1995, §31.2)."""

from pathlib import Path

import pytest

from metla_jax import InputError, Translator

RULES = (Path(__file__).parent / "samples/rules-2-metla2.rules").read_text(encoding="utf-8")
FRENCH = Translator(RULES)
HEAD = "metla-rules 2\nmodel metla2\n"


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("The chair is in the office.", "La chaise est dans le bureau."),  # The thesis's example, §29.
        ("the dog never sees the chair", "le chien ne voit jamais la chaise"),
        ("the cat washes", "le chat se lave"),
        ("the dog gives the cat the book", "le chien donne le livre à le chat"),
        (
            "the dog that never sees the cat that sleeps sleeps",
            "le chien qui ne voit jamais le chat qui dort dort",
        ),
    ],
)
def test_frames_reorder_insert_and_agree(source, target):
    assert FRENCH.translate(source) == target


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("they watch the watch", "ils regardent la montre"),
        ("they watch", "ils regardent"),
        ("the watch sees the dog", "la montre voit le chien"),
        ("they gives the can the book", "ils donne le livre à la boîte"),
        ("watch", "montre"),
    ],
)
def test_a_word_with_a_noun_sense_is_not_forced_to_be_a_noun(source, target):
    assert FRENCH.translate(source) == target


@pytest.mark.parametrize("frame", ["S = N N N _  order 1 _ 3 2", "S = _ N N N  order 1 _ 3 2"])
def test_a_frame_takes_three_arguments_on_one_side(frame):
    rules = f"{HEAD}[frame n]\nN = _\nmary -> M\ncat -> C\ntoy -> T\n[frame v]\n{frame}\ngave -> G\n"
    source = "mary cat toy gave" if frame.startswith("S = N") else "gave mary cat toy"
    assert Translator(rules).translate(source) == "M G T C"


def test_senses_may_differ_only_in_what_they_expect_on_the_left():
    frames = {"one": "A = _\nhe -> il", "many": "B = _\nthey -> ils", "v": "S = A _\nran -> courut"}
    frames["vs"] = "S = B _\nran -> coururent"
    translator = Translator(HEAD + "".join(f"[frame {name}]\n{lines}\n" for name, lines in frames.items()))
    assert [translator.translate(text) for text in ("he ran", "they ran")] == ["il courut", "ils coururent"]


def test_without_a_full_parse_the_fragments_come_in_order_and_no_word_is_lost():
    assert (
        FRENCH._document.grammar.fragments(["never", "the", "chair", "book", "never", "sees", "42", "the"])
        == 6
    )
    assert FRENCH.translate("never the chair book that never the") == "jamais la chaise livre qui jamais le"


def test_clauses_nest_to_any_depth():
    said = FRENCH.translate("they sees the dog" + " that never sees the dog" * 1500)
    assert said == "ils voit le chien" + " qui ne voit jamais le chien" * 1500


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("NP = _ N REL", "NP = _ N RELL", "line 18: no frame makes the category 'RELL'. Did you mean 'REL'"),
        ("_ 2 3\n", "_ 2\n", "line 23: the order would lose or repeat a part"),
        ("{ne if 2}", "{ne if 4}", "line 23: expected a number from 1 to 3"),
        ("/ feminine", "/ feminin", "line 20: there is no feature named 'feminin'. Did you mean"),
        ("the -> le\n", "", "line 19: 'the' has no line without a feature"),
        ("NEG = _\n", "", "line 47: expected '='"),
        ("in -> dans", "PP = _ NP", "line 40: this frame has a line with = already"),
        ("dog    -> chien", "dog -> chien\nDog -> cabot", "line 12: 'dog' has such a line"),
        ("N = _\n", "N = _  order se _\n", "line 8: this frame has no arguments to number"),
        ("[frame not]", "[fram not]", "line 46: there is no section"),
        ("like dog", "like dgo", "line 58: the rules do not know the word 'dgo'. Did you mean 'dog'"),
        ("zebra ->", "cat ->", "line 58: 'cat' has a translation already"),
        ("_s  ", "s s ", "line 63: expected '_' for the unknown word"),
    ],
)
def test_a_broken_line_is_named(old, new, message):
    with pytest.raises(InputError, match=message):
        Translator(RULES.replace(old, new, 1))
