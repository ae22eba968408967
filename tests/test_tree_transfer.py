"""Checks alignment, triples, classes and transfer. The Japanese follows Grishman and Kosaka, section 3."""

import random
import tomllib
from itertools import permutations, product

import pytest
from treebanks import conllu, parsed, top

from metla_jax.corpus.tables.table import Notes
from metla_jax.trees.dot.linking import linked_phrases
from metla_jax.trees.evidence.aligner import LICENCE_SCORE, PAIR_SCORE, align, price_of_passing
from metla_jax.trees.evidence.classes import word_classes
from metla_jax.trees.evidence.gathering import gather
from metla_jax.trees.evidence.triples import count_triples
from metla_jax.trees.spelling.forms import form_facts, inflect, learn_forms
from metla_jax.trees.transfer.learning import split_on_conflict
from metla_jax.trees.translator import load_trees


def matched(source, target, dictionary):
    one, other, entries = top(source), top(target), {tuple(entry.split()) for entry in dictionary.split(",")}
    return align(
        one,
        other,
        {(a.place, b.place): 1.0 for a in one.words for b in other.words if (a.form, b.form) in entries},
    )


def pairs_of(match):
    return {a.form: b.form for a, b in match.pairs.items() if a.form}


def test_verbs_that_no_dictionary_links_are_paired_by_their_daughters():
    match = matched(
        "user/NOUN/3/nsubj can/AUX/3/aux include/VERB/0/root verb/NOUN/3/obj "
        "in/ADP/7/case single/ADJ/7/amod command/NOUN/3/obl",
        "user/NOUN/7/nsubj tanitu/ADJ/3/amod tablecommand/NOUN/7/obl de/ADP/3/case "
        "doosi/NOUN/7/obj o/ADP/5/case motiiru/VERB/0/root",
        "user user, verb doosi, single tanitu, command tablecommand",
    )
    assert pairs_of(match) == {
        "user": "user",
        "verb": "doosi",
        "single": "tanitu",
        "command": "tablecommand",
        "include": "motiiru",
    }


def test_a_prepositional_phrase_is_paired_with_a_relative_clause():
    match = matched(
        "development/NOUN/0/root of/ADP/3/case command/NOUN/1/nmod with/ADP/6/case "
        "single/ADJ/6/amod verb/NOUN/3/nmod",
        "tanitu/ADJ/2/amod doosi/NOUN/4/obl ni/ADP/2/case yoru/VERB/5/acl "
        "tablecommand/NOUN/7/obj o/ADP/5/case syuutokusita/VERB/0/root",
        "verb doosi, single tanitu, command tablecommand",
    )
    assert pairs_of(match) == {
        "single": "tanitu",
        "verb": "doosi",
        "command": "tablecommand",
        "development": "syuutokusita",
    }
    assert [(word.form, word.function) for word in match.wrappers(match.source.words[-1])] == [
        ("yoru", "acl")
    ]
    spans = {
        tuple(" ".join(leaf.word for leaf in phrase.leaves) for phrase in pair)
        for pair in linked_phrases(match).items()
    }
    assert ("with single verb", "tanitu doosi ni yoru") in spans


def plain_score(pairs, source, target, licences):
    """Scores the pairs by the paper's three criteria, or returns None if they break a constraint."""

    def above(word):
        return [word.parent, *above(word.parent)] if word.parent else []

    with_tops, score = {**pairs, source: target}, 0
    if any((a in above(b)) != (with_tops[a] in above(with_tops[b])) for a, b in permutations(with_tops, 2)):
        return None
    for a, b in pairs.items():
        if (a.place, b.place) not in licences and not any(a in above(word) for word in pairs):
            return None
        score += PAIR_SCORE + LICENCE_SCORE * licences.get((a.place, b.place), 0)
        for word, paired in (a, with_tops), (b, with_tops.values()):
            path = above(word)
            score -= sum(
                map(price_of_passing, path[: next(at for at, node in enumerate(path) if node in paired)])
            )
    return score


@pytest.mark.parametrize("seed", range(25))
def test_the_alignment_is_the_best_of_all(seed):
    dice = random.Random(seed)
    source, target = (
        top(
            " ".join(
                f"w/NOUN/{dice.randint(min(at, 1), at)}/{dice.choice(['obj', 'acl'])}" for at in range(size)
            )
        )
        for size in (5, 4)
    )
    licences = {(dice.randrange(5), dice.randrange(4)): dice.random() for _ in range(5)}
    choices = (
        partners
        for partners in product([None, *target.words], repeat=5)
        if len(set(filter(None, partners))) == 5 - partners.count(None)
    )
    scores = (
        plain_score(
            {a: b for a, b in zip(source.words, partners, strict=True) if b}, source, target, licences
        )
        for partners in choices
    )
    match = align(source, target, licences)
    assert match.is_proven
    assert match.score == pytest.approx(max(score for score in scores if score is not None))
    assert match.score == pytest.approx(
        plain_score({a: b for a, b in match.pairs.items() if a.form}, source, target, licences)
    )


HIGH = "sort/VERB/0/root data/NOUN/1/obj with/ADP/4/case print/NOUN/1/obl"
LOW = "sort/VERB/0/root data/NOUN/1/obj with/ADP/4/case print/NOUN/2/nmod"


def test_triples_weigh_one_in_n_and_are_then_estimated_again():
    sentences = [[top(HIGH), top(LOW)], [top("data/NOUN/0/root with/ADP/3/case print/NOUN/1/nmod")]]
    first, later = count_triples(sentences, rounds=0).counts, count_triples(sentences).counts
    assert (
        first["sort", "obj", "data"],
        first["sort", "obl/with", "print"],
        first["data", "nmod/with", "print"],
    ) == (1, 0.5, 1.5)
    assert later["sort", "obl/with", "print"] < 0.05
    assert later["sort", "obl/with", "print"] + later["data", "nmod/with", "print"] == pytest.approx(2)


@pytest.mark.parametrize(("head", "function"), [("3/acl", "nmod"), ("4/advcl", "obl")])
def test_the_parse_that_matches_the_translation_is_chosen(write, head, function):
    source = parsed(HIGH)._replace(parses=parsed(HIGH).parses + parsed(LOW).parses)
    target = parsed(f"print/NOUN/2/obl siteisita/VERB/{head} field/NOUN/4/obj bunruisuru/VERB/0/root")
    words = write("words.tsv", "print\tprint\ndata\tfield\nsort\tbunruisuru\n")
    (match,) = gather([source], [target], words, Notes(str(words))).matches
    assert match.source.words[-1].function == function


def test_words_that_share_contexts_share_a_class():
    uses = [
        ("eat", "cheese"),
        ("eat", "bread"),
        ("cut", "cheese"),
        ("cut", "bread"),
        ("drive", "car"),
        ("drive", "bus"),
    ]
    triples = count_triples([[top(f"{verb}/VERB/0/root {noun}/NOUN/1/obj")] for verb, noun in uses])
    classes = word_classes(
        triples, {word: tag for pair in uses for word, tag in zip(pair, "VN", strict=True)}
    )
    assert classes["cheese"] == classes["bread"] != classes["car"] == classes["bus"]
    assert classes["eat"] == classes["cut"] != classes["cheese"]


def test_a_class_is_split_where_its_rules_conflict():
    uses = [("see", "obj"), ("hit", "obj"), ("help", "iobj"), ("thank", "iobj")] * 2
    matches = [
        matched(f"{verb}/VERB/0/root dog/NOUN/1/obj", f"x/VERB/0/root hund/NOUN/1/{role}", "dog hund")
        for verb, role in uses
    ]
    split = split_on_conflict(matches, {verb: "see" for verb, _ in uses})
    assert split == {"see": "see", "hit": "see", "help": "help", "thank": "help"}


NOUNS = {
    "kaban": ("sac", "Masc"),
    "hon": ("livre", "Masc"),
    "hako": ("boîte", "Fem"),
    "isu": ("chaise", "Fem"),
}
ADJECTIVES, VERBS = {"ookii": "grand", "kuroi": "noir"}, {"miru": "voit", "toru": "prend"}


def japanese(adjective, noun, verb, subject=None):
    rest = f"{adjective}/ADJ/2/amod {noun}/NOUN/4/obj o/ADP/2/case {verb}/VERB/0/root"
    return rest + f" {subject}/PROPN/4/nsubj" * bool(subject)


def french(adjective, noun, verb, subject=None):
    (word, gender), lemma = NOUNS[noun], ADJECTIVES[adjective]
    article, ending = ("la", "e") if gender == "Fem" else ("le", "")
    return (
        f"{subject or 'on'}/{'PROPN' if subject else 'PRON'}/2/nsubj "
        f"{VERBS[verb]}/VERB/0/root {article}/DET/4/det/le/Gender={gender} "
        f"{word}/NOUN/2/obj/{word}/Gender={gender} {lemma}{ending}/ADJ/4/amod/{lemma}/Gender={gender}"
    )


@pytest.fixture
def run(metla, write, tmp_path):
    """No example has 'isu' with 'kuroi'."""
    cases = [
        case
        for case in product(ADJECTIVES, NOUNS, VERBS, [None, "Ken", "Aya"])
        if case[:2] != ("kuroi", "isu")
    ]
    files = (
        write(f"{say.__name__}.conllu", conllu(*(say(*case) for case in cases))) for say in (japanese, french)
    )
    result = metla("trees", "train", *files, "-o", tmp_path / "run", "--model", "transfer")
    assert result.status == 0, result.err
    return tmp_path / "run"


def test_order_forms_agreement_and_a_default_filler(run):
    translator = load_trees(run)
    assert translator.translate(parsed(japanese("kuroi", "isu", "miru", "Ken"))) == "Ken voit la chaise noire"
    assert translator.translate(parsed(japanese("kuroi", "isu", "toru"))) == "On prend la chaise noire"
    assert translator.translate(parsed(japanese("kuroi", "hon", "toru", "Zoé"))) == "Zoé prend le livre noir"


def test_the_rules_can_be_edited(run):
    file = run / "trees.rules"
    file.write_text(
        file.read_text("utf-8").replace("[words]\n", "[words]\nword=hon with=ookii -> (NOUN bouquin)\n"),
        "utf-8",
    )
    assert "bouquin" in load_trees(run).translate(parsed(japanese("ookii", "hon", "toru")))
    assert "livre" in load_trees(run).translate(parsed(japanese("kuroi", "hon", "toru")))


@pytest.mark.usefixtures("unoptimised")
def test_the_hints_go_back_into_the_main_job(metla, run, write, tmp_path):
    hints = tomllib.loads((run / "hints.toml").read_text("utf-8"))
    assert hints["translations"]["hako"] == "boîte" and "kuroi" not in hints["translations"]
    assert sorted(NOUNS) in hints["classes"].values()
    pairs = write("pairs.tsv", "hon o miru\tvoit le livre\nkaban o miru\tvoit le sac\n")
    options = "--hints", run / "hints.toml", "--model", "metla1", "--chains", 16, "--steps", 100
    assert metla("train", pairs, "-o", tmp_path / "main", *options).status == 0
    assert "boîte" in metla("translate", tmp_path / "main", stdin=b"hako o miru").out


def test_a_word_that_a_rule_brings_along_is_not_said_twice(run):
    file = run / "trees.rules"
    lines = "word=O -> (DET le)\nword=Hon tag=NOUN -> (NOUN livre (DET:det le)) ~1.0\n"
    rules = file.read_text("utf-8").replace("[words]\n", f"[words]\n{lines}")
    file.write_text(rules.replace("[operands]\n", "[operands]\nword=o -> (X:det @1)\n"), "utf-8")
    assert (
        load_trees(run).translate(parsed(japanese("kuroi", "hon", "toru", "Ken")))
        == "Ken prend le livre noir"
    )


def test_forms_generalise_by_lemmas_and_keep_their_exceptions():
    plural = {"Number": "Plur"}
    seen = [("uç", "uçuşlar", plural)] * 9 + [
        ("kol", "kollar", plural),
        ("dal", "dallar", plural),
        ("usa", "USA", {}),
    ]
    forms = learn_forms((form_facts(lemma, "NOUN", features, ""), form) for lemma, form, features in seen)
    for lemma, form, features in *seen, ("numara", "numaralar", plural):
        assert inflect(forms, form_facts(lemma, "NOUN", features, ""))[0] == form
    assert inflect(forms, form_facts("zebra", "NOUN", plural, ""), "zebras")[0] == "zebras"
