"""Checks the reading of treebanks."""

import random

import pytest

from metla_jax import InputError
from metla_jax.trees.spelling.surface import Surface, learn_surface
from metla_jax.trees.treebanks.brackets import read_trees, tree_text
from metla_jax.trees.treebanks.phrases import phrases_of
from metla_jax.trees.treebanks.reading import check_parallel, treebank_of
from metla_jax.trees.treebanks.tree import Tree, words_of

FRENCH = """# newdoc
# sent_id = a
# text = L'homme parle du chat.
1	L'	le	DET	_	Number=Sing	2	det	_	SpaceAfter=No
2	homme	homme	NOUN	_	Number[psor]=Sing	3	nsubj	_	_
3	parle	parler	VERB	_	_	0	root	_	_
3.1	dit	dire	VERB	_	_	_	_	3:conj	_
4-5	du	_	_	_	_	_	_	_	_
4	de	de	ADP	_	_	6	case	_	_
5	le	le	DET	_	_	6	det	_	_
6	chat	chat	NOUN	_	Case=Gen	3	obl	_	SpaceAfter=No
7	.	.	PUNCT	_	_	3	punct	_	_
"""


def read(text, name="trees"):
    return treebank_of(text.split("\n"), name)


def test_conllu_with_a_multiword_token_an_empty_node_and_comments():
    (sentence,) = read(FRENCH).sentences
    assert (sentence.id, sentence.line, sentence.text) == ("a", 4, "L'homme parle du chat.")
    assert tree_text(sentence.parses[0]) == (
        "(TOP (S:root (NP:nsubj (DET:det[lemma=le|Number=Sing] L') (NP (NOUN[Number-psor=Sing] homme))) "
        "(VP (VP (VERB[lemma=parler] parle)) (PP.Gen:obl (ADP:case de) (NP.Gen (DET:det le) "
        "(NP.Gen (NOUN.Gen[Case=Gen] chat)))))))"
    )


def test_contractions_and_clitics_are_learned_both_ways():
    sentences = read(FRENCH).sentences
    surface = learn_surface(sentences, sentences)
    assert surface.words("Il parle du chat de l'ami !", {"l'"}) == [
        "Il",
        "parle",
        "de",
        "le",
        "chat",
        "de",
        "l'",
        "ami",
    ]
    assert surface.joined(["l'", "ami", "de", "le", "chat"]) == ["l'ami", "du", "chat"]


def test_a_penn_tree_gets_heads_and_functions():
    text = """( (S (NP-SBJ-1 (DT The) (JJ old) (NN dog))
         (VP (MD will) (VP (VB see) (NP (-NONE- *T*-1)) (NP (NNS cats)) (PP (IN in) (NP (NN town)))))
         (. .)) )"""
    words = words_of(read(text).sentences[0].parses[0]).words
    assert [f"{word.function} {word.parent.form}".strip() for word in words] == [
        *("det dog", "amod dog", "nsubj see", "aux see", "root", "obj see", "case town", "obl see")
    ]


def test_neighbours_with_one_id_are_parses_of_one_sentence():
    text = "# sent_id = 1\n(S (N a) (V b))\n# sent_id = 1\n(NP (A a) (N b))\n(S (N a) (V b))\n(S (N a) (V b))"
    assert [len(sentence.parses) for sentence in read(text).sentences] == [2, 1, 1]


@pytest.mark.parametrize("seed", range(30))
def test_phrases_keep_the_words_in_order_whatever_the_arcs(seed):
    dice = random.Random(seed)
    order = dice.sample(range(9), 9)
    heads = [dice.choice(order[: order.index(at)] or [-1]) for at in range(9)]
    tree = phrases_of(
        [Tree("NOUN", dice.choice(["det", "obj", "case"]), word=str(at)) for at in range(9)], heads
    )
    assert [leaf.word for leaf in tree.leaves] == list("012345678")
    for word in words_of(tree).words:  # An arc is only ever lifted to an ancestor.
        at = heads[word.place]
        while at not in (word.parent.place, -1):
            at = heads[at]
        assert at == word.parent.place


@pytest.mark.parametrize("word", ["(", ")", "a b", "@1", "~1", "\\", "[x]", "#", "a=b|c", "ε", "->", ":"])
def test_any_word_survives_the_notation(word):
    tree = Tree(word, word, {word: word}, word=word, lemma=f"{word}{word}")
    (again,) = read_trees(tree_text(tree), has_slots=True)
    assert vars(again) == vars(tree)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\tnsubj\t_\t_", "\tnsubj", "line 18: in sentence 2 .b., this line has 8 columns"),
        ("3\tnsubj", "9\tnsubj", "line 18: .*'homme' has the head 9, which is not in the sentence"),
        ("3\tnsubj", "_\tnsubj", "line 18: .*'homme' has no head"),
        ("3\tnsubj", "x\tnsubj", "line 18: .*cannot read the column 'head'"),
        ("0\troot", "2\troot", r"line 1\d: .*depends on itself"),
        ("2\thomme", "3\thomme", "line 18: .*word 3 stands where 2 should"),
        ("4-5", "4-9", "line 21: .*the words 4-9 are not the ones that follow"),
        ("\tparler\t", "\t\t", "line 19: .*a column is empty"),
    ],
)
def test_a_malformed_dependency_tree_is_named(old, new, message):
    with pytest.raises(InputError, match=f"^trees, {message}"):
        read(f"{FRENCH}\n" + FRENCH.replace("= a", "= b").replace(old, new))


@pytest.mark.parametrize(
    ("tree", "message"),
    [
        ("(S (N a) (V b)", "the bracket of 'S' is not closed"),
        ("(S (N a)) (V b))", r"'\)' stands outside the brackets"),
        ("(S (N) (V b))", "the brackets of 'N' hold no word"),
        ("(S (N a b))", "'b' has no label of its own"),
        ("(S a (V b))", "'a' has no label of its own"),
        ("(S (N[Number] a))", "'N.Number.' is not a label"),
        ("(S " * 500, "the brackets are nested over 450 deep"),
        (f"(S {'(N a)' * 201})", "it has over 200 words"),
    ],
)
def test_a_malformed_bracketed_tree_is_named(tree, message):
    with pytest.raises(InputError, match=f"^trees, line 3: in sentence 2, {message}"):
        read(f"(S (N a) (V b))\n\n{tree}")


def test_unequal_files_are_named():
    def bank(name, ids):
        return read("\n".join(f"# sent_id = {id}\n(S (N w{id}))" for id in ids), name)

    with pytest.raises(
        InputError, match=r"has 4 sentences, and y has 3: sentence 2 is 'b' in x \(line 4\), but 'c'"
    ):
        check_parallel(bank("x", "abcd"), bank("y", "acd"))
    with pytest.raises(InputError, match=r"^y, line 4: .*so sentence 2 \('wq'\) has no partner"):
        check_parallel(bank("x", "a"), bank("y", "pq"))
    assert "out of step" in check_parallel(bank("x", "abcd"), bank("y", "acde"))[0]
    assert check_parallel(bank("x", "ab"), bank("y", "pq")) == []


def test_a_script_without_spaces_and_a_hyphen():
    assert Surface({}, {}).words("我喜欢狗。", {"我", "喜欢", "狗"}) == ["我", "喜欢", "狗"]
    rows = [f"{at}\t{word}\t_\tX\t_\t_\t{at - 1}\tdep\t_\tSpaceAfter=No" for at, word in enumerate("a-b", 1)]
    sentences = read("\n".join(rows)).sentences
    assert learn_surface(sentences, sentences).joined(["c", "-", "d"]) == ["c-d"]


def test_a_tree_may_have_an_empty_line_inside():
    assert [sentence.text for sentence in read("(S (N a)\n\n   (V b))\n(S (N c))").sentences] == ["a b", "c"]
