"""The scores say truly how they were measured, and the standard ones are those of the sacrebleu command."""

import json
import subprocess
import sys

import pytest

from metla_jax import InputError, Translator, evaluate

COPYING = "metla-rules 4\nmodel patterns\n"
CHINESE = [
    ("我今天很想去北京看朋友。", "我今天很想去上海看朋友。"),
    ("他昨天买了三本新书。", "他昨天买了三本旧书。"),
    ("她在学校学习中文。", "她在学校学习中文。"),
]
# A source comes twice, and one reference is decomposed and has a soft hyphen.
FRENCH = [
    ("Le chat dort sur la table, je crois.", "Le chat dort sur la Table, je pense.", "Le chat dort ici."),
    ("Le chat dort sur la table, je crois.", "Un chat dort sur la table !", "Il dort, je crois."),
    ("Il a été très content de venir ici.", "Il a e\u0301te\u0301 très con\xadtent de venir ici.", "Ravi."),
]
THAI = [("ฉันชอบกินข้าวมาก", "ฉันชอบกินปลามาก"), ("เขาไปโรงเรียน", "เขาไปโรงเรียน")]


def scores(pairs, **options):
    return evaluate(Translator(COPYING), pairs, **options)


@pytest.mark.parametrize(
    ("rows", "ours", "theirs"),
    [
        (FRENCH, [], []),
        (CHINESE, [], ["-l", "en-zh"]),
        (CHINESE, ["--tokenize", "13a"], []),
        (THAI, [], ["--tokenize", "char"]),
    ],
)
def test_standard_scores_and_signatures_are_the_sacrebleu_command_s(metla, write, rows, ours, theirs):
    rules, test = write("a.rules", COPYING), write("test.tsv", "".join("\t".join(row) + "\n" for row in rows))
    source, *references = (
        write(f"{n}.txt", "\n".join(side) + "\n") for n, side in enumerate(zip(*rows, strict=True))
    )
    output = write("out.txt", metla("translate", rules, source).out)
    command = sys.executable, "-m", "sacrebleu", *references, "-i", output, "-m", "bleu", "chrf", *theirs
    bleu, chrf = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    result = json.loads(metla("evaluate", rules, test, "--standard", "--json", *ours).out)
    assert (result["grammar"]["bleu"], result["grammar"]["chrf"]) == (bleu["score"], chrf["score"])
    assert (result["signatures"]["bleu"], result["signatures"]["chrf"]) == (
        bleu["signature"],
        chrf["signature"],
    )
    assert result["sentences"] == len(rows) and (bleu["score"] > 30 or ours)


def test_the_usual_scores_say_that_they_ignore_case():
    result = scores([("the Cat, he said", "The cat he said.")])
    assert result["grammar"]["exact"] == 100
    assert "case:lc" in result["signatures"]["bleu"] and "case:lc" in result["signatures"]["chrf"]
    assert scores([("the Cat, he said", "The cat he said.")], standard=True)["grammar"]["exact"] == 0


@pytest.mark.parametrize(
    ("said", "reference", "is_exact"),
    [
        ("ja", "ja'", False),
        ("ja'", "ja", False),
        ("ja’.", "Ja'!", True),
        ("k ab ja'", "k'ab ja'", False),
        ("ōlelo", "‘ōlelo", False),
        ("he said yes", "He said 'yes'.", True),
        ("he said 'yes'", "He said yes.", True),
        ("l eau", "l'eau", True),
    ],
)
def test_an_apostrophe_counts_where_it_is_a_letter(metla, write, said, reference, is_exact):
    assert scores([(said, reference)])["grammar"]["exact"] == 100 * is_exact
    checked = metla("check", write("a.rules", COPYING), write("test.tsv", f"{said}\t{reference}\n"))
    assert f"Exactly right: {is_exact:d} of 1" in checked.out


def test_an_apostrophe_at_a_word_s_edge_counts_however_many_are_inside_words():
    assert scores([("ja", "ja'"), *((f"k'ax {n}", f"k'ax {n}") for n in range(19))])["grammar"]["exact"] == 95


def test_several_references_may_be_given_in_a_row_and_repeated_rows_are_pointed_out(metla, write):
    for row in ("a b c d", "x y z", "a b c d"), ("a b c d", ["x y z", "a b c d"]):
        for standard in False, True:
            result = scores([row], standard=standard)
            assert (result["sentences"], result["grammar"]["exact"]) == (1, 100)
    assert scores([("a b", "x y"), ("a b", "a b")], standard=True)["grammar"]["exact"] == 50
    command = "evaluate", write("a.rules", COPYING), write("test.tsv", "a b\tx y\na b\ta b\n")
    assert "in further columns" in metla(*command, "--standard").err
    assert "in further columns" not in metla(*command).err


@pytest.mark.parametrize(("pairs", "tokenizer", "edits"), [(CHINESE, "zh", 2.0), (THAI, "char", 3.0)])
def test_nearly_right_text_without_spaces_scores_high(pairs, tokenizer, edits):
    result = scores(pairs)
    assert result["grammar"]["bleu"] > 60 and result["grammar"]["edit_distance"] <= edits
    assert f"tok:{tokenizer}" in result["signatures"]["bleu"] and "letters" in result["signatures"]["text"]


def test_a_tokenizer_is_checked():
    with pytest.raises(InputError, match="no tokenizer 'flores200'"):
        scores(CHINESE, standard=True, tokenize="flores200")
    with pytest.raises(InputError, match="only the standard scores"):
        scores(CHINESE, tokenize="zh")
