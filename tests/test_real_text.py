"""Markup, punctuation and capitals come through a translation sound, whatever the rules say."""

import random
import re
from collections import Counter

import pytest

from metla_jax import Translator, load
from metla_jax.corpus.pairs import as_corpus
from metla_jax.rules.document import format_rules
from metla_jax.text.letters import learn_letters
from metla_jax.training.prepare import prepare

ENTRIES = "the le, dog chien, cat chat, sees voit, he il, says dit, and et, red rouge, i je, tom Tom"
# An adjective goes after its noun.
ORDER = "[class other]\nleft 5 keep  right 5 keep\n[class noun]\nleft 0 keep right 5 keep\n{dog cat}\n"
ORDER += "[class adjective]\nleft 5 keep  right 1 swap\n{red}\n"


def rules(lines="", writing="", entries=ENTRIES, order=ORDER):
    said = {entry.split()[0]: entry.replace(" ", " -> ", 1) for entry in entries.split(", ")}
    kept = [line for word, line in said.items() if not re.search(rf"(?m)^{word} ->", lines)]
    return Translator(
        "\n".join(["metla-rules 5\nmodel metla3", order, "[writing]", writing, "[dictionary]", *kept, lines])
    )


@pytest.mark.parametrize(
    ("line", "translation"),
    [
        ("The cat sees 2001–2003, 3–4.5 and §12.", "Le chat voit 2001–2003, 3–4.5 et §12."),
        ("He sees --dog, -rf and .cat", "Il voit --dog, -rf et .cat"),
        ("The cat🙂 sees the red dog 👍🏽", "Le chat🙂 voit le chien rouge 👍🏽"),
        ("The red🙂 cat sees.", "Le chat rouge🙂 voit."),
        ("The cat[1] sees the dog.² He sees.†", "Le chat[1] voit le chien.² Il voit.†"),
        ("The cat&nbsp;sees Tom &amp; the dog&hellip;", "Le chat&nbsp;voit Tom &amp; le chien&hellip;"),
        ("He says &quot;the dog&quot;.", "Il dit &quot;le chien&quot;."),
        (
            "The cat sees the dog/cat, dog+cat, dog™ and cat(s).",
            "Le chat voit le chien/chat, chien+chat, chien™ et chat(s).",
        ),
        (
            "He sees dog.txt, dog_cat, #dog, @cat and /dog/cat.",
            "Il voit dog.txt, dog_cat, #dog, @cat et /dog/cat.",
        ),
        (
            "He sees `the dog` and https://a.org/dog?cat=(1).",
            "Il voit `the dog` et https://a.org/dog?cat=(1).",
        ),
        ("## The **red** dog", "## Le chien **rouge**"),
        ("> - [ ] The ~~cat~~ sees ***the dog***", "> - [ ] Le ~~chat~~ voit ***le chien***"),
        ("He sees the [red](a.html 'dog') cat.", "Il voit le chat [rouge](a.html 'dog')."),
        ("| The dog | the red cat |", "| Le chien | le chat rouge |"),
        ("<p>He sees the <b>red</b> cat.</p>", "<p>Il voit le chat <b>rouge</b>.</p>"),
        ('The <a href="x>y"><i>red</i> cat</a> sees.', 'Le <a href="x>y">chat <i>rouge</i></a> voit.'),
        ("<b>The red</b> <i>cat</i> sees.", "<b>Le rouge</b> <i>chat</i> voit."),
        ("He <b>sees. The cat</b> sees<br>The dog", "Il <b>voit. Le chat</b> voit<br>Le chien"),
        ("He sees <code>the dog</code>.<!-- the cat -->", "Il voit <code>the dog</code>.<!-- the cat -->"),
        ("He sees 大阪城 and ภาษาไทย.", "Il voit 大阪城 et ภาษาไทย."),
        ("  The  cat\u00a0sees\tThe dog \u200f", "  Le  chat\u00a0voit\tLe chien \u200f"),
        ("He sees Zoe\u0308 - the cat... and Ann", "Il voit Zoe\u0308 - le chat... et Ann"),
        ('He sees the "red" cat (the red dog).', 'Il voit le "rouge" chat (le chien rouge).'),
        ("He says ‚cat‘, »dog«, ”cat” and « the dog ».", "Il dit ‚chat‘, »chien«, ”chat” et « le chien »."),
        ("the cat,' he says,, and sees?!", "le chat,' il dit,, et voit?!"),
        ("He sees Tom. The cat sees Mr. Li. He sees.", "Il voit Tom. Le chat voit Mr. Li. Il voit."),
        ('He says: "The cat sees. The dog sees."', 'Il dit: "Le chat voit. Le chien voit."'),
        ('"The cat sees," I says.', '"Le chat voit," je dit.'),
        ("— The cat! — The dog? He sees — The cat.", "— Le chat! — Le chien? Il voit — Le chat."),
        ("<li>The cat</li><li>The dog</li>", "<li>Le chat</li><li>Le chien</li>"),
        ("THE RED CAT SEES 3 km.", "LE CHAT ROUGE VOIT 3 km."),
        ("He sees ./dog, .NET and *.cat", "Il voit ./dog, .NET et *.cat"),
        ("> [!NOTE] He sees the PDF. The cat sees.", "> [!NOTE] Il voit le PDF. Le chat voit."),
        ("He says &quot;The dog sees.&quot; The cat", "Il dit &quot;Le chien voit.&quot; Le chat"),
        ("'He sees the cat' red dog,' he says.", "'Il voit le chat' chien rouge,' il dit."),
        ("The red → cat", "Le rouge → chat"),
        ("[the dog]: https://a.org", "[the dog]: https://a.org"),
        ("THE RED CAT SEES %s.", "LE CHAT ROUGE VOIT %s."),
    ],
)
def test_what_is_no_word_comes_through(line, translation):
    translator = rules()
    assert translator.translate(line) == translator.explain(line)["translation"] == translation


@pytest.mark.parametrize(
    ("line", "translation"),
    [
        ("He sees dog 5. The red cat sees.", "Il voit chien 5. Le chat rouge voit."),
        ("He sees 4, 5. The cat sees 2.5. He sees.", "Il voit 4, 5. Le chat voit 2.5. Il voit."),
        ("I am 5. The cat sees.", "Je am 5. Le chat voit."),
        ("<b>Tom</b> The red cat sees.", "<b>Tom</b> Le chat rouge voit."),
        ("He sees. **The red** The cat sees.", "Il voit. **Le rouge** Le chat voit."),
        ("<li><b><i>Red</i></b> <i>The</i> cat</li>", "<li><b><i>Rouge</i></b> <i>Le</i> chat</li>"),
        ("<span>He sees</span><span>The cat sees</span>", "<span>Il voit</span><span>Le chat voit</span>"),
        ("He sees 🙂 The cat sees👍🏽 I says", "Il voit 🙂 Le chat voit👍🏽 Je dit"),
        ('He says "the red 🇫🇷 The cat"', 'Il dit "le rouge 🇫🇷 Le chat"'),
        # None of these begins a sentence.
        ("He sees den 3. Dog", "Il voit den 3. chien"),
        ("He sees 3. Mai", "Il voit 3. mai"),
        ("<b>Der</b> Dog sees.", "<b>Der</b> chien voit."),
        ("He sees den 🐶 Dog", "Il voit den 🐶 chien"),
        ("The <b>red</b> Dog sees.", "Le chien <b>rouge</b> voit."),
        ("<b>Red</b> Dog", "Chien <b>rouge</b>"),
        ("<b>Says</b> I the dog", "<b>Dit</b> je le chien"),
        ("The red™ Dog sees", "Le chien rouge™ voit"),
    ],
)
def test_a_sentence_begins_after_a_number_a_label_or_an_emoji(line, translation):
    assert rules("mai -> mai").translate(line) == translation


@pytest.mark.parametrize(
    ("lines", "line", "translation"),
    [
        ("sees -> voit ,", "He sees.", "Il voit."),
        ("sees -> voit ,", "He sees, and he sees", "Il voit, et il voit"),
        ("says -> dit , „\nhe -> , il", 'He says, "he sees."', 'Il dit, "il voit."'),
        ('sees -> voit "\'"\ncat -> ) chat', "The cat sees", "Le chat voit"),
        ("sees -> voit . ,", "He sees, the cat sees", "Il voit, le chat voit"),
        ("the -> ε", 'He sees the "dog" and "the".', 'Il voit "chien" et "the".'),
        ("the -> ε", "He sees <b>the</b> dog", "Il voit <b>chien</b>"),
        ("the -> ε", "He sees **the** red dog", "Il voit chien **rouge**"),
        ("the -> ε", "He sees — the red cat", "Il voit — chat rouge"),
        ("cat -> chat ( m )", "The cat sees.", "Le chat (m) voit."),
        ("sees -> voit ! !  # fixed", "He sees", "Il voit!!"),
        ("[patterns]\nhe says -> „ il dit\ncat ( x ) -> minou", "He says cat (x)", "„Il dit minou"),
        ("sees -> +-+\nhe -> il +-+", "The cat sees, and he", "Le chat, et il"),
    ],
)
def test_punctuation_is_sound_unless_the_user_says_otherwise(lines, line, translation):
    assert rules(lines).translate(line) == translation


def test_the_target_s_marks_go_round_the_right_sentence():
    writing = 'sentence ? -> ¿ sentence ?\nmarks "\\"" "\\"" -> « »\nmarks , -> ،'
    translate = rules(writing=writing).translate
    assert translate('He says, "The cat sees?"') == "Il dit، «¿Le chat voit?»"
    assert translate('He says "cat"? The dog?') == "¿Il dit «chat»? ¿Le chien?"
    assert rules(writing="marks “ ” -> « »\nspaced « »").translate("He says “cat”.") == "Il dit « chat »."


def learned(pairs, entries):
    """Makes a grammar by hand, under the writing that is learned from the pairs."""
    lines = ["[dictionary]", *(entry.replace(" ", " -> ", 1) for entry in entries.split(", "))]
    return Translator(format_rules("metla3", lines, prepare(as_corpus(pairs)).writing))


def test_a_clitic_joins_only_what_it_joined_in_training():
    pairs = [(f"{verb} nicht", f"doesn't {said}") for verb, said in [("a", "go"), ("b", "see"), ("c", "do")]]
    pairs += [
        ("nicht hier", "not here"),
        ("nicht so", "not so"),
        ("Tom hat", "Tom's got"),
        ("es hat", "it's got"),
    ]
    translator = learned(pairs, "er he, nicht +'t, trinkt drinks, tut doesn, hat +'s")
    assert translator.translate("er tut nicht") == "he doesn't"
    assert translator.translate("er trinkt nicht, nicht") == "he drinks not, not"
    assert translator.translate("Ann hat") == "Ann's"
    assert Translator(translator.rules).rules.startswith("metla-rules 5")
    nouns = [vowel + end for vowel in "aeiou" for end in ("bc", "df")]
    pairs = [(f"the {noun}", f"l'{noun}") for noun in nouns] + [(f"a {noun}", f"un {noun}") for noun in nouns]
    translator = learned(
        [*pairs, ("the dog", "le chien"), ("the cat", "le chat")], "the l'+, dog chien, egg œuf, bee abeille"
    )
    assert translator.translate("the dog, the bee, the") == "le chien, l'abeille, le"


@pytest.mark.parametrize(
    ("line", "bare", "with_a_line"),
    [
        ("he sees the egg", "il voit l'œuf", "il voit l'œuf"),
        ("he sees the <b>egg</b>", "il voit <b>l'œuf</b>", "il voit <b>l'œuf</b>"),
        ('he sees the "egg"', 'il voit "œuf"', 'il voit le "œuf"'),
        ("he sees the (egg)", "il voit (œuf)", "il voit le (œuf)"),
        ("he sees the 3–5", "il voit 3–5", "il voit le 3–5"),
        ("he sees the 12", "il voit 12", "il voit le 12"),
        ("he sees the %s", "il voit %s", "il voit le %s"),
        ("he sees the #dog", "il voit #dog", "il voit le #dog"),
        ("he sees the, he says the.", "il voit, il dit.", "il voit le, il dit le."),
        ("he says that the 12", "il dit 12", "il dit que le 12"),
    ],
)
def test_an_elided_word_joins_only_a_word(line, bare, with_a_line):
    lines = "the -> l'+\nthat -> qu'+\negg -> œuf"
    assert rules(lines, order="").translate(line) == bare
    writing = "clitic l'+  else le\nclitic qu'+  before i  else que"
    assert rules(lines, writing, order="").translate(line) == with_a_line


def test_an_elided_word_joins_a_number_if_a_line_says_so():
    assert rules("the -> l'+", "clitic l'+  before 8  else il").translate("the 8, the 9") == "l'8, il 9"
    assert rules("the -> l'+  # fixed").translate("the 8") == "l'8"


@pytest.mark.parametrize(
    ("targets", "letters"),
    [
        (["ǃa !kho ta", "ta n!ari", "ta!"], "!"),
        (["ma:ta ki", "ki lo:", "lo: ma:ta"], ":"),
        (['ba" ka', 'ka ma"', 'ba" ma"'], '"'),
        (["Geh! Los!", 'Er sagt: "Geh."', 'Das "Haus" ist da.'], ""),
    ],
)
def test_the_target_s_letters_are_learned(targets, letters):
    sources = ["one two", "two three", "three one"]
    assert learn_letters(targets, sources) == letters
    if letters:
        spelt = prepare(as_corpus(list(zip(sources, targets, strict=True)))).bitext.target.spelt
        assert spelt == [tuple(target.removesuffix("!").split()) for target in targets]


def test_the_ethiopic_wordspace_parts_words_on_both_sides():
    pairs = [("big house", "ትልቅ፡ቤት"), ("small house", "ትንሽ፡ቤት")]
    assert prepare(as_corpus(pairs)).bitext.target.vocabulary == ("", "ትልቅ", "ቤት", "ትንሽ")
    assert learned(pairs, "big ትልቅ, house ቤት").translate("house big") == "ቤት፡ትልቅ"
    assert learned([pair[::-1] for pair in pairs], "ትልቅ big, ቤት house").translate("ቤት፡ትልቅ") == "house big"


def test_a_capital_that_came_from_a_word_s_place_is_not_learned():
    pairs = [
        ('He said, "Go."', "Er sagte: „Geh.“"),
        ("Yes - we sleep", "Ja - Wir schlafen"),
        ("THE END IS NEAR", "DAS ENDE NAHT"),
        ("a dog and a cat", "ein Hund und eine Katze im Haus"),
        ("Dogs bark", "Hunde bellen"),
        ("Hotel is good", "Hotel gut"),
        ("a good hotel", "gute Stube"),
    ]
    vocabulary = set(prepare(as_corpus(pairs)).bitext.target.vocabulary)
    assert {"geh", "wir", "naht", "Hund", "Hunde", "hotel"} <= vocabulary


def test_a_capital_after_a_click_is_not_learned_from_a_first_word():
    pairs = [("We go", "!Kho ta"), ("They go", "!Ari ta")]
    assert {"!kho", "!ari"} <= set(prepare(as_corpus(pairs)).bitext.target.vocabulary)


def test_training_sees_no_markup():
    prepared = prepare(as_corpus([("<p>The <b>dog</b>🙂 has %s.</p>", "<p>Der **Hund** hat %s.</p>")]))
    assert prepared.pairs == (("The dog has <1>.", "Der Hund hat <1>."),)


WORDS = [
    "dog",
    "Cat",
    "THE",
    "sees",
    "Zoe\u0308",
    "кот",
    "猫が",
    "ภาษา",
    "كلب",
    "कुत्ता",
    "ውሻ፡አየ",
    "don't",
    "12",
    "3.5",
]
SIGNS = [
    *".,;:!?-–—…/\\|*_#&<>%§†²'",
    "...",
    "🙂",
    "👩‍👩‍👧",
    "[2]",
    "&nbsp;",
    "<br/>",
    "%s",
    "{x}",
    "`a b`",
    "1–2",
]
PAIRS = [("<b>", "</b>"), ('<a href="x">', "</a>"), ("<p>", "</p>"), ("**", "**"), ("[", "](u)"), ("(", ")")]
PAIRS += [('"', '"'), ("„", "“"), ("«", "»"), ("「", "」"), ("‘", "’")]


def random_text(dice, parts, spaces, depth=0):
    texts = []
    for _ in range(dice.randint(1, 5)):
        if depth < 3 and dice.random() < 0.25:
            opening, closing = dice.choice(PAIRS)
            texts.append(
                f"{opening}{dice.choice(WORDS)} {random_text(dice, parts, spaces, depth + 1)} dog{closing}"
            )
        else:
            texts.append(dice.choice(WORDS) + dice.choice(parts) * (dice.random() < 0.4))
    return "".join(text + dice.choice(spaces) for text in texts[:-1]) + texts[-1]


@pytest.mark.parametrize("model", ["metla1", "metla3", "patterns"])
def test_with_rules_that_change_nothing_any_text_comes_out_unchanged(model):
    lines = "\n".join(
        f"{word} -> {word}" for word in ["dog", "cat", "the", "sees", "кот", "猫", "كلب", "don't", "12"]
    )
    heading = {
        "metla1": "[grammar]\nS -> words\n[dictionary main]",
        "metla3": "[dictionary]",
        "patterns": "[patterns]",
    }
    translator, dice = (
        Translator(f"metla-rules 4\nmodel {model}\n{heading[model]}\n{lines}"),
        random.Random(1),
    )
    loose = [
        *SIGNS,
        *(mark for pair in PAIRS for mark in pair),
        "\u200b",
        "\u200d",
        "\xad",
        "\u202e",
        "\x1f",
        "&#233;",
    ]
    for _ in range(400):
        line = random_text(dice, loose, ["", " ", " ", "  ", "\t", "\u00a0", "\u3000"]) + dice.choice(
            ["", " ", "."]
        )
        assert translator.translate(line) == line


def random_rules(dice):
    words = ["dog", "cat", "the", "sees", "кот", "猫", "12", ",", '"\\""', "(", ")"]
    pieces = ["a", "Bb", "+c", "d+", ",", ".", "!", '"\\""', "„", "“", "(", ")", "«", '"\'"', "¿"]
    marks = (f"left {dice.randint(0, 5)} {dice.choice(['keep', 'swap'])}" for _ in range(9))
    order = f"[class other]\n{next(marks)}\n" + "".join(
        f"[class c{n}]\n{next(marks)}\n{{{words[n]}}}\n" for n in range(8)
    )
    said = (f"{word} -> {' '.join(dice.choices(pieces, k=dice.randint(0, 3))) or 'ε'}" for word in words)
    return Translator("\n".join(["metla-rules 4\nmodel metla3", order, "[dictionary]", *said]))


def is_balanced(text):
    pairs = ["<b>", "</b>"], ["<a>", "</a>"], ["<p>", "</p>"], "()", "„“", "«»", "「」", "‘’", '""'
    closers, opened = dict(pairs), []
    for mark in re.findall(r'</?[bap]>|[()„“«»「」‘’"]', text.replace(' href="x"', "")):
        if opened and mark == closers[opened[-1]]:
            opened.pop()
        elif mark in closers:
            opened.append(mark)
        else:
            return False
    return not opened


def test_with_any_rules_tags_and_quotes_stay_balanced_and_no_markup_is_lost():
    dice, kept = random.Random(2), ["🙂", "[2]", "&nbsp;", "<br/>", "%s", "{x}", "`a b`", "†"]
    markup = re.compile(
        "|".join(map(re.escape, [*kept, *(mark for pair in PAIRS[:5] for mark in pair if mark != "[")]))
    )
    checked = 0
    for _ in range(40):
        translator = random_rules(dice)
        for _ in range(15):
            line = random_text(dice, [*kept, ",", ".", "?"], [" "])
            translation = translator.translate(line)
            assert Counter(markup.findall(translation)) == Counter(markup.findall(line)), (line, translation)
            assert not re.search(r"[,.?!][,.?!]", translation), (line, translation)
            checked += is_balanced(line)
            assert is_balanced(translation) or not is_balanced(line), (line, translation)
    assert checked > 500


def test_the_sample_of_format_5(root):
    translator = load(root / "tests/samples/rules-5.rules")
    assert (
        translator.translate("Er sagt, „er trinkt nicht.“ Er tut nicht.")
        == "He፡says, “he፡drinks፡not.” He፡doesn't."
    )
