"""The first four examples are Prószéky's, in "Translating while Parsing". The patterns are our own."""

import itertools
import logging
import random

import pytest

from metla_jax import InputError, Translator, load, read_corpus, train
from metla_jax.rules.document import read_rules
from metla_jax.rules.patterns.chart import Chart
from metla_jax.rules.patterns.index import index_of
from metla_jax.rules.patterns.pattern import Kind

ALONE = "metla-rules 3\nmodel patterns\n[patterns]\n"


def alone(patterns):
    return Translator(ALONE + patterns)


def on_top(root, sample, patterns):
    return Translator(f"{load(root / 'tests/samples' / sample).rules}\n[patterns]\n{patterns}\n")


def test_approach_to():
    translator = alone("""
        N = approach -> megközelítése / possessed=yes
                     -> megközelítés
        N = mathematics -> matematika
        N = road -> út
        A = nice -> jó
        A = really @A -> igazán @A
        NX = @N -> @N[possessed=?possessed]
        NX = @NX to @N -> @NX @N +hoz
        NX[owner=@N] = approach to @N -> megközelítése
        NX[owner=?o] = @A @NX[owner=?o] -> @A @NX
        NP = a @NX[owner=?o] -> a ?o egy @NX / o
                             -> egy @NX
        S = this is @NP -> ez @NP
    """)
    assert (
        translator.translate("This is a really nice approach to mathematics.")
        == "Ez a matematika egy igazán jó megközelítése."
    )
    assert translator.translate("This is a nice approach.") == "Ez egy jó megközelítés."
    assert translator.translate("a road to mathematics") == "egy út matematikahoz"


def test_the_embedded_question():
    translator = alone("""
        SUBX[asks=yes] = if -> +-e
        SUBX[asks=no] = that -> hogy
        V = came -> jött
        SPU = he @V -> @V ?clitic
        CLAUSE = @SUBX[asks=?q] @SPU -> hogy @SPU[clitic=@SUBX] / q=yes role=object
                                     -> ha @SPU / q=yes
                                     -> @SUBX @SPU
        S = I don't know @CLAUSE -> nem tudom, @CLAUSE[role=object]
    """)
    assert translator.translate("I don't know if he came.") == "Nem tudom, hogy jött-e."
    assert translator.translate("I don't know that he came.") == "Nem tudom, hogy jött."
    assert translator.translate("if he came") == "ha jött"


def test_i_have_gone_home():
    translator = alone("""
        SUBJ[person=1] = I -> én
        SUBJ[person=2] = you -> te
        TV[form=participle] = gone -> ment
        TV[form=base] = go -> megy
        VP[form=?f] = @TV[form=?f] home -> haza+ @TV
        PRED = have @VP[form=participle] -> @VP +em / person=1
                                         -> @VP +él
        S = @SUBJ[person=?p] @PRED -> @PRED[person=?p]
    """)
    assert translator.translate("I have gone home.") == "Hazamentem."
    assert translator.translate("You have gone home.") == "Hazamentél."
    assert translator.translate("I have go home.") == "Én have hazamegy."  # The best cover of fragments.


POSSESSIVES = """
    NP = Fred -> Fred
    NUM = sixtieth -> hatvanadik
    N = birthday -> születésnapja / possessed=yes
                 -> születésnap
    N = friend -> barátja / possessed=yes
               -> barát
    N = @NUM @N -> @NUM @N[possessed=?possessed]
    NBAR = @N -> @N
    NBAR[owner=@NP] = @N of @NP -> @N[possessed=yes]
    NP = the @NBAR[owner=?o] -> ?o @NBAR / o
                             -> a @NBAR
"""


@pytest.mark.parametrize("depth", [0, 1, 2, 7, 300])
def test_possessives_of_any_depth_come_out_in_reverse(depth):
    nouns = [("friend", "barátja"), ("birthday", "születésnapja")]
    chain = [nouns[number % 3 == 1] for number in range(depth)]
    source = "the sixtieth birthday of " + "".join(f"the {noun} of " for noun, _ in chain) + "Fred"
    target = " ".join(["Fred", *(noun for _, noun in reversed(chain)), "hatvanadik születésnapja"])
    assert alone(POSSESSIVES).translate(source) == target


def test_agreement():
    translator = alone("""
        D[n=sg] = this -> ce
        D = the -> le
        N[n=sg] = dog -> chien
        N[n=pl] = dogs -> chiens
        NP[n=?n] = @D[n=?n] @N[n=?n] -> @1 +: @2
        S = @NP[n!=pl] barks -> @NP aboie
        S = @NP[n=pl|dual] bark -> @NP aboient
    """)
    assert translator.translate("this dog barks") == "ce: chien aboie"
    assert translator.translate("the dogs bark") == "le: chiens aboient"
    assert translator.translate("this dogs bark") == "ce chiens bark"
    assert translator.translate("the dogs barks") == "le: chiens barks"


def test_an_overridden_phrase_is_part_of_nothing():
    common = "A = hot -> chaud\nN = dog -> chien\nS = @NP[kind=animal] barks -> @NP aboie\n"
    general = "NP[kind=animal] = @A @N -> @N @A  named general\n"
    assert alone(common + general).translate("hot dog barks") == "chien chaud aboie"
    for specific in "NP[kind=food] = hot dog -> saucisse", "FOOD = hot @N -> saucisse  overrides general":
        assert alone(common + general + specific).translate("hot dog barks") == "saucisse barks"


def test_the_cover_has_most_words_and_then_fewest_fragments():
    translator = alone("a b -> 1\nb c d -> 2\nc -> 3\nd e -> 4\nx -> 5\ny -> 6\nx y -> 7")
    assert translator.translate("a b c d e q x y") == "1 3 4 q 7"
    assert translator.unknown_words("a b q") == {"q": None}


def test_what_people_write_in_a_pattern():
    translator = alone(
        "How are you? -> Comment ça va?\n"
        'well, * -> eh bien, * ~0.5\n"*" -> "like"\n吃饭 -> eat\nN = * -> *\nMr @N -> M. @N'
    )
    assert translator.translate("how are you!") == "Comment ça va!"
    assert translator.translate_with_confidence("Well, Ana") == ("Eh bien, Ana", pytest.approx(0.05))
    assert translator.translate("* 我吃饭了 Mr Li *") == "* 我 eat 了 M. Li like"


@pytest.mark.parametrize(
    ("sample", "patterns", "sentence", "translation"),
    [
        ("run-1", "the old shop -> bazaar", "The man is in the old shop.", "Admi bazaar men hai."),
        ("run-1", "the old shop -> bazaar like house", "the man is in the old shop", "admi men bazaar hai"),
        (
            "run-1",
            "long live ... -> ... zindabad",
            "Long live the man in the shop!",
            "Admi dukan men zindabad!",
        ),
        ("run-1", "man -> mard", "the man is in the shop", "mard dukan men hai"),
        (
            "rules-2-metla2.rules",
            "never sees -> ignore",
            "the dog never sees the dog",
            "le chien ignore le chien",
        ),
        ("rules-2-metla2.rules", "hot dog -> saucisse like watch", "the hot dog", "la saucisse"),
        (
            "rules-2-metla2.rules",
            "keep ... in mind -> garder ... en tête",
            "keep the watch in mind",
            "garder la montre en tête",
        ),
    ],
)
def test_patterns_win_over_a_model_and_hand_slots_back(root, sample, patterns, sentence, translation):
    assert on_top(root, sample, patterns).translate(sentence) == translation


def test_a_model_keeps_its_contexts_and_its_order_around_a_pattern():
    rules = """metla-rules 3\nmodel metla3\n[class other]\nleft 5 keep
        [class colour]\nleft 5 keep right 6 swap\n{red}
        [dictionary]\nthe -> la / _ ... house\nthe -> le\nthe house -> chez moi\nred -> rouge\nhouse -> maison
        <end> -> voilà\n[patterns]\nhouse boat -> péniche\nthat is ... -> c'est ...\n"""
    translator = Translator(rules)
    assert translator.translate("the house boat") == "la péniche voilà"
    assert translator.translate("that is red house") == "c'est maison rouge"


@pytest.mark.parametrize("sample", ["run-1", "rules-2-metla2.rules", "run-1-metla3"])
def test_a_pattern_that_matches_nothing_changes_nothing(root, sample):
    plain, patterned = load(root / "tests/samples" / sample), on_top(root, sample, "xyzzy -> a")
    words, dice = (
        [*(w for w in sorted(read_rules(plain.rules, "a").grammar.vocabulary) if w.isalpha()), "Quagga", ","],
        random.Random(0),
    )
    for _ in range(200):
        sentence = " ".join(dice.choices(words, k=dice.randint(1, 9))) + dice.choice(".?")
        text, trust = plain.translate_with_confidence(sentence)
        assert patterned.translate_with_confidence(sentence) == (text, pytest.approx(trust))
        assert patterned.unknown_words(sentence) == plain.unknown_words(sentence)


def derives(patterns, category, words, above=frozenset()):
    """Tells whether the words can be a phrase by trying every way, as a plain twin of the chart."""

    def fits(items, rest, above):
        if not items or not rest:
            return not items and not rest
        if items[0].kind is Kind.WORD:
            return items[0].name == rest[0] and fits(items[1:], rest[1:], frozenset())
        ends = range(1, len(rest) + 1) if items[1:] else [len(rest)]
        return any(
            fits(items[1:], rest[end:], frozenset())
            and derives(patterns, items[0].name, rest[:end], above if end == len(words) else frozenset())
            for end in ends
        )

    return category not in above and any(
        fits(p.items, words, above | {category}) for p in patterns if p.category == category
    )


def test_the_chart_finds_the_parses_that_a_plain_search_finds():
    dice, parsed = random.Random(0), 0
    for _ in range(150):
        # With no words in the longer patterns, none overrides another.
        lines = [f"{category} = {word} -> x" for category, word in zip("ABC", "aab", strict=True)]
        lines += [
            f"{dice.choice('ABC')} = {' '.join(dice.choices(['@A', '@B', '@C'], k=dice.randint(1, 3)))} -> x"
            for _ in range(4)
        ]
        patterns = read_rules(ALONE + "\n".join(lines), "a").patterns
        for words in (
            sentence for length in (2, 3, 4) for sentence in itertools.product("ab", repeat=length)
        ):
            is_parsed = len(Chart(index_of(patterns), words).cover(0, len(words))) == 1
            assert is_parsed == any(derives(patterns, category, words) for category in "ABC"), (lines, words)
            parsed += is_parsed
    assert parsed > 500


@pytest.fixture
def warnings(caplog):
    logger = logging.getLogger("metla_jax")
    logger.addHandler(caplog.handler)
    yield caplog
    logger.removeHandler(caplog.handler)


@pytest.mark.parametrize(
    ("patterns", "sentence", "translation"),
    [
        ("please ... -> ..., merci", "please sit", "sit, merci"),
        ("where is *? -> où est *?", "Where is Tom?", "Où est Tom?"),
        ("take … in -> prendre …", "take it in", "prendre it"),
        ("is ... -> es ...\nis hungry -> tiene hambre", "is hungry today", "tiene hambre today"),
        ("please ... -> ... merci\nright now -> vite", "please go right now", "go vite merci"),
        ("take ... in -> ... pris", "take a in and take b in", "a pris and b pris"),
        ("Hello! -> ¡Hola!", "Hello!", "¡Hola!"),
        ("you ok? -> ¿bien?\n[writing]\nsentence ? -> ¿ sentence ?", "You ok?", "¿Bien?"),
    ],
)
def test_slots_and_punctuation(patterns, sentence, translation):
    assert alone(patterns).translate(sentence) == translation


def test_a_word_s_pattern_fits_it_before_a_clitic():
    rules = "metla-rules 3\nmodel metla3\n[dictionary]\ncar -> char\n+'s -> est\n[patterns]\ncar -> auto\n"
    assert Translator(rules).translate("car's") == "auto est"
    assert Translator(f"{rules}car's -> voilà").translate("car's") == "voilà"


def test_cycles_end():
    translator = alone(
        "A = a -> x\nA = @B -> @B b\nB = @A -> @A c\nA[f=@A] = @A[f=?f] -> ?f @A\nS = @B ! @A -> @B @A"
    )
    assert translator.translate("a ! a") == "x c x"


def test_huge_ambiguity_is_bounded(warnings):
    features = "".join(f"X[f={n} g={m}] = a -> x\n" for n in range(6) for m in range(6))
    translator = alone(features + "X[f=?f g=?g] = @X[f=?f] @X[g=?g] @X @X -> @1 @2 @3 @4\n")
    assert translator.translate("a " * 40).split() == ["x"] * 40
    assert "too ambiguous" in warnings.text


@pytest.mark.parametrize(
    "patterns",
    ["X = a -> x\nX = a @X -> @X @X", "X = a -> ?s[s=?s]\nY = a @X -> @X[s=@X]", "a ... -> ... ..."],
)
def test_endless_readouts_are_cut_off(warnings, patterns):
    assert len(alone(patterns).translate("a " * 60)) < 100_000
    assert "cut off" in warnings.text


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("NP = the @Nn -> le @Nn", "no pattern makes the category '@Nn'. Did you mean 'N'"),
        ("NP = the @N -> le @M", "the source has no '@M'"),
        ("NP = @N of @N -> @N", "several '@N'. Say which: @1 or @2"),
        ("NP = the @N[case = a] -> @N", "'=' is not a condition"),
        ("NP[n=?n] = the @N -> @N", r"nothing gives '\?n' a value"),
        ("... -> x", "only slots"),
        ("a -> b / c=d", "every target of this pattern has a condition"),
        ("a -> b overrides c", "no pattern is named 'c'"),
        ("a -> b like c", "do not know the word 'c'"),
        ("N=cat -> chat", "'N=cat' stands among the source's words"),
        ("a -> ?b", r"nothing gives '\?b' a value"),
        ("a b", "expected '->'"),
    ],
)
def test_a_broken_pattern_is_named(line, message):
    with pytest.raises(InputError, match=f"line 5: .*{message}"):
        alone(f"N = dog -> chien\n{line}")


@pytest.mark.parametrize("has_model", [True, False])
def test_patterns_survive_start_from(root, write, has_model):
    section = (
        "[patterns]\n# A greeting.\nlong live ... -> ... zindabad  # mine\nG = hi -> a / x=y\n   -> salam\n"
    )
    start = load(root / "tests/samples/run-1").rules if has_model else "metla-rules 3\nmodel patterns\n"
    pairs = [*read_corpus(root / "corpora/urdu/train.tsv"), ("lamp", "chiragh")]
    settings = {} if has_model else {"model": "metla1", "chains": 32, "steps": 200}
    translator = train(pairs, start_from=write("a.rules", start + section), **settings)
    assert section in translator.rules
    assert translator.translate("long live lamp") == "chiragh zindabad"
