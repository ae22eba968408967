"""Checks what each format is taken to mean."""

import datetime
import json

import pytest
from corpus_files import flextext_of, json_lines, po_of, tmx_of, xliff1_of, xliff2_of, xlsx_of

from metla_jax import InputError, read_corpus
from metla_jax.corpus.reading import read_test_set


def skipped(corpus):
    return [note.split(", ", 1)[1] for note in corpus.notes if "skipped" in note]


@pytest.mark.parametrize(
    ("name", "content", "pairs"),
    [
        ("a.tsv", '"Wait\tAttends\nnow"\tlà\n', [('"Wait', "Attends"), ('now"', "là")]),
        ("a.tsv", '"Hi, Al."\t"Salut, Al."\nno\tnon\n', [('"Hi, Al."', '"Salut, Al."'), ("no", "non")]),
        ("a.txt", '"yes, sir"\toui\r\nno\tnon\r\n', [("yes, sir", "oui"), ("no", "non")]),
        ("a.tsv", '"two\nlines"\t"deux\n\nlignes"\nno\tnon\n', [("two lines", "deux lignes"), ("no", "non")]),
        ("a.tsv", "a\tb\rc\td\ne\rf\tg\n", [("a", "b"), ("c", "d"), ("e f", "g")]),
        ("a.csv", '"two\nlines",deux\nno,non\n', [("two lines", "deux"), ("no", "non")]),
        (
            "a.csv",
            '"Wait,Attends\nno,non\nsay "a",dis a\n',
            [('"Wait', "Attends"), ("no", "non"), ('say "a"', "dis a")],
        ),
        ("a.csv", "“yes, sir”,oui\nno,non\n", [("yes, sir", "oui"), ("no", "non")]),
        ("a.csv", 'yes, "oui, oui"\nno, non\n', [("yes", "oui, oui"), ("no", "non")]),
        ("a.csv", "yes, sir;oui, monsieur\n", [("yes, sir", "oui, monsieur")]),
        ("a.csv", "sep=:\na,b:c;d\n", [("a,b", "c;d")]),
        ("a.csv", "and,na\ntrue,NA\nseven,007\n", [("and", "na"), ("true", "NA"), ("seven", "007")]),
        ("a.txt", 'a|||"b\nc\td |||e"', [("a", '"b'), ("c d", 'e"')]),
        ("a.tsv", "English\tanglais\ncat\tchat\n", [("English", "anglais"), ("cat", "chat")]),
        ("a.tsv", "it\tes\ncat\tKatze\n", [("it", "es"), ("cat", "Katze")]),
        ("a.tsv", "1\tun\n21\tvingt et un\n", [("1", "un"), ("21", "vingt et un")]),
        ("a.tsv", "en\tid\ncat\tkucing\n", [("cat", "kucing")]),
        ("a.tsv", "Español\tQuechua\ngato\tmisi\n", [("gato", "misi")]),
        ("a.tsv", "text\tgloss\ttranslation\nmisi\tcat.SG\ta cat\n", [("misi", "a cat")]),
        ("a.tsv", "source\ttarget 1\ttarget 2\nhi\tsalut\tallô\n", [("hi", "salut"), ("hi", "allô")]),
        ("a.tsv", "English\tFrench\tAlternative\nhi\tsalut\tallô\n", [("hi", "salut"), ("hi", "allô")]),
        ("a.tsv", "sentence1\tsentence2\nhi\tsalut\n", [("hi", "salut")]),
        ("a.tsv", "a\tun\nto\ten\n", [("a", "un"), ("to", "en")]),
        ("a.tsv", "File\tFichier\nGo on.\tVa.\n", [("File", "Fichier"), ("Go on.", "Va.")]),
        ("a.tsv", '"en"\t"fr"\n"1"\t"say \\"a\\""\t"dis"\n', [('say "a"', "dis")]),
        ("a.csv", "source,target,fuzzy\na,b,False\nc,d,True,x\ne,#NAME?,False\n", [("a", "b")]),
        ("a.md", "| English | French |\n| --- | --- |\n| a | b |\n", [("a", "b")]),
        ("a.tsv", "{a}\t{b}\n[c]\t[d]\n", [("{a}", "{b}"), ("[c]", "[d]")]),
    ],
)
def test_grids(write, name, content, pairs):
    assert list(read_corpus(write(name, content))) == pairs


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", "source,target\nno,non\nyes, sir,oui\n", "line 3: there are more than two columns"),
        ("a.csv", "a;b,c\n", "separated by ',' or by ';'.*--separator"),
        ("a.txt", "Yes, sir.\nNo, madam.\n", "no line has two columns"),
        ("a.tsv", "1\tThe cat sleeps.\n2\tA dog barks.\n", "two different columns of text"),
        (
            "a.tsv",
            "English\tFrench\tTetun\na\tb\tc\n",
            r"--target: 1 \('English'\), 2 \('French'\), 3 \('Tetun'\)",
        ),
        ("a.tsv", "1\teng\tA cat.\n2\teng\tA dog.\n", "two different columns of text"),
        ("a.csv", "English,French,Back translation\na,b,c\n", "there are more than two columns"),
        ("a.xlsx", xlsx_of(a=[["a", "b"]] * 6, b=[["Source", "Target"], ["en", "fr"]]), "several sheets"),
        ("a.jsonl", '{"en": "a", "fr": "b"}\n{"en": "c", \n', "line 2: this is not JSON"),
        ("a.json", '[{"en": "a", "fr": "b"},', "cut off"),
        ("a.po", 'msgid "a"\nmsgstr "b\n', "line 2: this breaks the rules of a PO file"),
        ("a.po", 'msgid "a"\nmsgstr ""\n', r"no sentence pairs \(line 1: skipped|two different columns"),
        ("a.po", '#\nmsgid "a"\nmsgid_plural "b"\nmsgstr "c"\n', "breaks the rules of a PO file"),
        ("a.tmx", tmx_of([[("en", "a & b")]]), "line 4: this XML is broken"),
        ("a.xml", '<?xml version="1.0"?><html/>', "XML of another kind"),
        ("a.pdf", "%PDF-1.4\n", "this is a PDF file"),
        ("a.xlsx", xlsx_of(a=[["a", "b"]])[:-50], "damaged"),
        ("a.gz", b"\x1f\x8b\x08\x00", "this gzip file is damaged"),
    ],
)
def test_what_cannot_be_known_is_refused(write, name, content, message):
    with pytest.raises(InputError, match=message):
        read_corpus(write(name, content))


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ('"Wait,Attends\nno,non\nnow",là\n', "line 1: a quoted cell runs on to line 3"),
        ('"Come,Viens\nHe is 6",Il fait 6\n', "line 1: a quoted cell runs on to line 2"),
        ("de,fr\nKatze,chat\n", "line 1: read as a pair (if it is a header, pass --header)"),
        ("en,fr,notes\na,b,\nc,d,\nyes, sir,oui,\n", "line 4: a ',' seems to be inside a sentence"),
        ("Kemak,Bunak\nA b.,C d.\n", "line 1: read as a pair (if it is a header, pass --header)"),
    ],
)
def test_a_doubt_is_told(write, content, note):
    assert note in "\n".join(read_corpus(write("a.csv", content)).notes)


@pytest.mark.parametrize(
    "layout",
    [
        "Reference,Ekegusii,English\nMark 1:1,{0},{1}",
        "English,French,Reference\n{0},{1},Smith 2001",
        "Sentence,Translation,Reference\n{0},{1},Smith 2001",
        "Source,Sentence,Translation\nHale (1961),{0},{1}",
        "source,transcription,glosses,translation\nodin,{0},A B,{1}",
        "Text,Literal translation,Translation\n{0},x y,{1}",
        "Kriol sentence,English free translation\n{0},{1}",
        "Source term,Target term\n{0},{1}",
        "Lexeme,Gloss\n{0},{1}",
        "Target (fr-FR),Source (en-US)\n{1},{0}",
        "V1,V2\n{0},{1}",
        ",0,1\n0,{0},{1}",
        "Source language:,English\nTarget language:,French\n\nSource,Target\n{0},{1}",
        "My corpus,2024\nEkegusii,English\n{0},{1}",
    ],
)
def test_titles(write, layout):
    assert list(read_corpus(write("a.csv", layout.format("a cat", "un chat")))) == [("a cat", "un chat")]


@pytest.mark.parametrize(
    "value",
    [
        {"en": ["a cat", "no"], "fr": ["un chat", "non"]},
        {"en": {"0": "a cat", "1": "no"}, "fr": {"0": "un chat", "1": "non"}},
        {"columns": ["en", "fr"], "index": [0, 1], "data": [["a cat", "un chat"], ["no", "non"]]},
        [["en", "fr"], ["a cat", "un chat"], ["no", "non"]],
        [{"source": ["a", "cat"], "target": ["un", "chat"]}, {"source": ["no"], "target": ["non"]}],
    ],
)
def test_json_lists_are_not_multiplied(write, value):
    assert list(read_corpus(write("a.json", json.dumps(value)))) == [("a cat", "un chat"), ("no", "non")]


def test_what_translation_tools_add_to_xliff(write):
    first = """<trans-unit xmlns:q="q" q:status="PreTranslated"><source>a</source><target>x</target>
    </trans-unit><trans-unit><source>one<ph>&lt;mq:ch val="&#9;"/></ph>two</source>
        <target>un <mrk mtype="x-sdl-deleted">x</mrk><mrk mtype="x-sdl-added">deux</mrk></target></trans-unit>
    <trans-unit><seg-source><mrk mtype="seg" mid="1">b</mrk></seg-source>
        <target><mrk mtype="seg" mid="1">x</mrk></target><seg-defs><seg id="1" conf="Draft"/></seg-defs>
    </trans-unit>"""
    second = """<unit><originalData><data id="d">&lt;br/></data></originalData><segment>
        <source>one<ph dataRef="d"/>two</source><target>un<ph equiv="LINE_BREAK"/>deux</target>
    </segment></unit>"""
    for content in xliff1_of(first), xliff2_of(second):
        assert list(read_corpus(write("a.xlf", content))) == [("one two", "un deux")]


def test_the_options_that_settle_a_doubt(write):
    path = write("a.txt", "English:French\ncat:chat\n")
    assert list(read_corpus(path, separator=":")) == [("cat", "chat")]
    assert list(read_corpus(path, separator=":", header=False)) == [("English", "French"), ("cat", "chat")]
    assert list(read_corpus(write("b.tsv", "Kemak\tBunak\na\tb\n"), header=True)) == [("a", "b")]
    assert list(read_corpus(write("c.txt", "a, b\n"), format="csv")) == [("a", "b")]


@pytest.mark.parametrize("source", ["German", "de", "deu", "GER", "Deutsch", 3, "3"])
def test_a_side_has_many_names(write, source):
    path = write("a.tsv", "English\ttext_fr\tGerman\nyes\toui\tja\n")
    assert list(read_corpus(path, source=source, target="French")) == [("ja", "oui")]


def test_two_files_with_gaps_in_different_places(write):
    files = write("a.en", "one\n\ntwo\nthree\n"), write("a.fr", "un\ndeux\ntrois\n\n")
    with pytest.raises(InputError, match=r"a.en, line 2: .* seem shifted"):
        read_corpus(*files)
    assert list(read_corpus(*files, format="aligned", source="fr")) == [("un", "one"), ("trois", "two")]


def test_a_workbook_s_values_and_sheets(write):
    rows = [
        [],
        [None, "en", "fr"],
        [None, "seven", 7],
        [None, "half", 0.5],
        [None, "true", True],
        [None, "none"],
    ]
    rows.append([None, "May", datetime.date(2001, 5, 1)])
    corpus = read_corpus(write("a.xlsx", xlsx_of(About=[["Made by", "Ana"]], Pairs=rows, Empty=[])))
    assert list(corpus) == [("seven", "7"), ("half", "0.5"), ("true", "TRUE"), ("May", "2001-05-01")]
    assert skipped(corpus) == ["line 6: skipped, as it has no target"]
    assert "line 7: a cell holds a date" in "".join(corpus.notes)
    two = write("b.xlsx", xlsx_of(Train=[["a", "b"]], Test=[["c", "d"]]))
    with pytest.raises(InputError, match="--sheet: 'Train', 'Test'"):
        read_corpus(two)
    assert list(read_corpus(two, sheet="test")) == list(read_corpus(two, sheet=2)) == [("c", "d")]


@pytest.mark.parametrize(
    "content",
    [
        json_lines(
            [{"id": 1, "src": "hi", "tgt": ["salut", "allô"]}, {"tgt": "007", "src": "Bond", "url": "x"}]
        ),
        json_lines([["hi", ["salut", "allô"]], ["Bond", "007"], ["lost", None]]),
        json.dumps({"data": [{"en": "hi", "fr": ["salut", "allô"]}, {"fr": "007", "en": "Bond"}]}, indent=1),
        json_lines(
            [
                {"translation": {"language": ["en", "id", "id"], "translation": ["hi", "salut", "allô"]}},
                {"title": "Some film", "translation": {"id": "007", "en": "Bond"}},
                {"translation": {"en": "half", "id": "?"}},
            ]
        ).replace("?", "\\ud83d"),
    ],
)
def test_json(write, content):
    assert list(read_corpus(write("a", content))) == [("hi", "salut"), ("hi", "allô"), ("Bond", "007")]


def test_tmx(write):
    marked = 'a <bpt i="1">&lt;b></bpt><hi>red</hi><ept i="1">&lt;/b></ept> cat<ph>&lt;br/></ph>here&#x1F;'
    units = [
        [("EN-us", marked), ("fr", "un chat"), ("fr", "une chatte"), ("de", "eine Katze")],
        [("en-GB", "colour"), ("fr", "couleur")],
        [("de", "nur"), ("en-US", "only")],
    ]
    path = write("a.tmx", tmx_of(units))
    with pytest.raises(InputError, match=r"'EN-us'.*'fr'.*'de'"):
        read_corpus(path)
    corpus = read_corpus(path, target="French")
    assert list(corpus) == [
        ("a red cat here", "un chat"),
        ("a red cat here", "une chatte"),
        ("colour", "couleur"),
    ]
    assert skipped(corpus) == ["line 6: skipped, as it has no target"]
    assert list(read_corpus(path, source="de", target="en"))[-1] == ("nur", "only")


def test_xliff_1(write):
    body = """<trans-unit><source>a <g id="1">cat</g><x id="2"/></source>
        <target state="final">un chat</target><alt-trans><target>un chien</target></alt-trans></trans-unit>
    <trans-unit><source>b</source><target state="needs-review-translation">x</target></trans-unit>
    <trans-unit approved="no"><source>c</source><target>x</target></trans-unit>
    <group translate="no"><trans-unit><source>d</source><target>d</target></trans-unit></group>
    <trans-unit><source>e</source><alt-trans><target>x</target></alt-trans></trans-unit>
    <trans-unit><source>One. Two.</source>
        <seg-source><mrk mtype="seg" mid="1">One.</mrk> <mrk mtype="seg" mid="2">Two.</mrk></seg-source>
        <target><mrk mtype="seg" mid="2">Deux.</mrk> <mrk mtype="seg" mid="1">Un.</mrk></target>
    </trans-unit>"""
    corpus = read_corpus(write("a.xlf", xliff1_of(body)), source="en", target="fr")
    assert list(corpus) == [("a cat", "un chat"), ("One.", "Un."), ("Two.", "Deux.")]
    assert [note.split(":")[0] for note in skipped(corpus)] == ["line 6", "line 7", "line 8", "line 9"]


def test_xliff_2(write):
    body = """<group><unit><originalData><data id="d">&lt;b></data></originalData>
        <segment><source><pc id="1">a</pc> cat<ph id="2"/></source>
        <target><sc id="1"/>un chat</target></segment><ignorable><source>-</source></ignorable>
        <segment state="initial"><source>b</source><target>b</target></segment></unit></group>"""
    corpus = read_corpus(write("a.xlf", xliff2_of(body)), reverse=True)
    assert list(corpus) == [("un chat", "a cat")]
    assert skipped(corpus) == ["line 6: skipped, as its state is 'initial'"]


def test_po(write):
    entries = r"""#. A comment
msgctxt "menu"
msgid ""
"Open \"%s\"\n"
"now"
msgstr "Ouvrir %s"

#, fuzzy, c-format
#| msgid "old"
msgid "guess"
msgstr "x"

msgid "none"
msgstr ""

msgid "a file"
msgid_plural "%d files"
msgstr[0] "zero"
msgstr[1] "one"
msgstr[2] "many"

#~ msgid "gone"
#~ msgstr "x"
"""
    fields = r"Language: ar\nPlural-Forms: nplurals=3; plural=n==0 ? 0 : n==1 ? 1 : 2;\n"
    path = write("a.po", po_of(entries, fields))
    cases, _ = read_test_set(path)
    assert cases == [('Open "%s" now', ("Ouvrir %s",)), ("a file", ("one",)), ("%d files", ("zero", "many"))]
    assert sorted(skipped(read_corpus(path))) == [
        "line 15: skipped, as it is marked fuzzy",
        "line 18: skipped, as it has no target",
        "line 27: skipped, as it is obsolete",
    ]
    assert list(read_corpus(path, source="ar", target="en"))[1] == ("one", "a file")


def test_flextext(write):
    def word(kind, text):
        return f'<word><item type="{kind}" lang="qaa">{text}</item><item type="gls" lang="en">x</item></word>'

    morphs = "".join(f'<morph><item type="txt" lang="qaa">{morph}</item></morph>' for morph in ("ba", "-ka"))
    words = [word("punct", '"'), word("txt", "Ha'u"), f"<word><morphemes>{morphs}</morphemes></word>"]
    phrase = f"""<phrase><item type="segnum" lang="en">1</item>
        <words>{"".join(words)}{word("punct", '!"')}</words>
        <item type="gls" lang="en">I go!</item><item type="gls" lang="pt">Vou!</item>
        <item type="lit" lang="en">I go-NOW</item><item type="note" lang="en">A note</item></phrase>"""
    path = write("a.flextext", flextext_of(phrase))
    with pytest.raises(InputError, match=r"1 \('qaa'\), 2 \('en'\), 3 \('pt'\)\."):
        read_corpus(path)
    assert list(read_corpus(path, target="pt")) == [('"Ha\'u baka!"', "Vou!")]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (
            "\\id t\n\\ref 1\n\\tx a  b\n\\ge A B\n\n\\tx c\n\\ge C\n\\ft one\ntwo\n"
            "\\ref 2\n\\tx lost\n\\ref 3\n\\tx d\n\\ft three",
            {},
        ),
        ("\\ref 1\n\\t a b c\n\\f one two\n\\t d\n\\f three\n\\nt a note\n", {}),
        ("\\ref 1\n\\ft one two\n\\tx a b\n\\tx c\n\\ref 2\n\\ft three\n\\tx d\n", {}),
        ("\\ref 1\n\\ft one two\n\\tx a b c\n\\ft three\n\\tx d\n", {}),
        ("\\tx a b c\n\\mb one two\n\\ft x\n\\tx d\n\\mb three\n\\ft y\n", {"target": "mb"}),
        ("\\name x\n\\u 1\n\\t lost\n\\g L\n\\u 2\n\\t a b c\n\\f one two\n\\u 3\n\\t d\n\\f three", {}),
        ("\\tx lost\n\\tx a b c\n\\ft one two\n\\tx d\n\\ft three\n", {}),
        ("\\lx a\n\\ge A\n\\xv lost\n\\xv a b c\n\\xe one two\n\\lx d\n\\xv d\n\\xe three\n", {}),
        (
            "\\no 1\n\\or a b c\n\\en one two\n\\no 2\n\\en three\n\\or d\n",
            {"source": "or", "target": "\\en"},
        ),
    ],
)
def test_toolbox(write, content, options):
    assert list(read_corpus(write("a.txt", content), **options)) == [("a b c", "one two"), ("d", "three")]
