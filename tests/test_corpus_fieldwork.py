"""Checks the readers of transcripts, glossed texts, flash cards, subtitles and scripture."""

import io
import json
import zipfile

import pytest
from corpus_files import SAVINGS, tmx_of
from fieldwork_files import PAIRS, SAMPLES, eaf_of, referring, srt_of, timed

from metla_jax import InputError, read_corpus
from metla_jax.trees.treebanks.pairing import paired
from metla_jax.trees.treebanks.reading import treebank_of


@pytest.fixture
def read(write):
    def read_texts(*texts, **options):
        return read_corpus(*(write(f"side{at}", text) for at, text in enumerate(texts, 1)), **options)

    return read_texts


def told(corpus):
    return "\n".join(corpus.notes)


@pytest.mark.parametrize("name", SAMPLES)
def test_each_format_is_known_by_its_content_however_it_is_saved(read, name):
    for saving in (
        "utf-8-sig",
        "utf-16",
        "CRLF",
        "CR",
        "CR CRLF",
        "no last end",
        "trailing spaces",
        "NFD",
        "gzip",
    ):
        corpus = read(*map(SAVINGS[saving], SAMPLES[name]))
        assert list(corpus) == PAIRS, saving
        assert "skipped" not in told(corpus)


@pytest.mark.parametrize("name", ["a.eaf", "rows.txt", "columns.txt"])
def test_tiers_are_chosen_as_columns_are(read, name):
    assert list(read(*SAMPLES[name], source="ft", target="tx")) == [pair[::-1] for pair in PAIRS]
    assert list(read(*SAMPLES[name], reverse=True)) == [pair[::-1] for pair in PAIRS]
    assert list(corpus := read(*SAMPLES[name], source="tx@A", target="ft@A")) == PAIRS[::2]
    assert "tx@B" in told(corpus) and "ft@B" in told(corpus)
    assert list(read(*SAMPLES[name], source="tx@B")) == PAIRS[1:2]
    with pytest.raises(InputError, match="no column is titled 'fy'"):
        read(*SAMPLES[name], target="fy")


def test_tiers_with_times_of_their_own(read):
    sources = [timed("Ana", [(0, 2, "a"), (2, 4, "b"), (8, 9, "lost")], 'PARTICIPANT="Ana"')]
    sources += [timed("Bo", [(5, 7, "c")], 'PARTICIPANT="Bo"')]
    corpus = read(eaf_of(*sources, timed("Translation", [(0, 4, "x"), (5, 8, "y")])))
    assert list(corpus) == [("a b", "x"), ("c", "y")]
    assert "line 7: skipped, as it has no target" in told(corpus)


def test_a_speaker_is_not_paired_with_another_s_translation(read):
    corpus = read(eaf_of(*(timed(name, [(0, 2, name)]) for name in ("tx@A", "ft@A", "tx@B", "ft@C"))))
    assert list(corpus) == [("tx@A", "ft@A")]
    assert "the tier tx@B has no partner" in told(corpus)


def test_speakers_who_overlap_under_one_translation_tier(read):
    speech = timed("tx@A", [(0, 5, "a")]), timed("tx@B", [(1, 2, "b")])
    assert list(read(eaf_of(*speech, timed("ft@C", [(0, 5, "x")])))) == [("a", "x")]
    content = eaf_of(*speech, timed("ft@A", [(0, 5, "x")]))
    with pytest.raises(InputError, match="has no partner"):
        read(content, source="tx@B")
    assert list(read(content, source="tx@A", target="tx@B")) == [("a", "b")]


@pytest.mark.parametrize("name", ["gest_included", "mood"])
def test_a_tier_of_labels_is_no_translation_unless_it_is_named(read, name):
    labels = referring(name, "text", [(1, "hold")], f'LINGUISTIC_TYPE_REF="{name}"')
    kind = '<LINGUISTIC_TYPE LINGUISTIC_TYPE_ID="mood" CONTROLLED_VOCABULARY_REF="moods"/>'
    content = eaf_of(timed("text", [(1, 4, "a b")]), labels, kind)
    with pytest.raises(InputError, match=name):
        read(content)
    assert list(read(content, source="text", target=name)) == [("a b", "hold")]


def test_subdivided_tiers(read):
    words = timed("words", [(1, 2, "a"), (2, 3, "b"), (3, 4, "c")], 'PARENT_REF="ref"')
    content = eaf_of(timed("ref", [(1, 4, "1")]), words, referring("ft", "ref", [(1, "x")]), unaligned=(2, 3))
    assert list(read(content, source="words")) == [("a b c", "x")]
    phrases = referring("A_phrase-txt-qaa", "A_paragraph", [(1, "a"), (1, "b")])
    english = referring("A_phrase-gls-en", "A_phrase-txt-qaa", [(0, "x"), (1, "y")])
    french = referring("A_phrase-gls-fr", "A_phrase-txt-qaa", [(0, "u"), (1, "v")])
    content = eaf_of(timed("A_paragraph", [(1, 4, "")]), phrases, english, french)
    assert list(read(content, target="French")) == [("a", "u"), ("b", "v")]
    with pytest.raises(InputError, match=r"Choose two.*A_phrase-gls-en.*A_phrase-gls-fr"):
        read(content)


@pytest.mark.parametrize(
    "row",
    [
        "{tier}\t{start}000\t{end}000\t{text}",
        "{tier}\t\t{start}.5\t{end}.5\t1.0\t{text}",
        "{tier}\tAna\t{start}.0\t1.0\t{text}",
        "{tier}\t00:00:0{start}:12\t{text}",
        "{tier}\t0.0\t1.0\t{text}\t{start}.eaf\t/data/{start}.eaf",
    ],
)
def test_layouts_of_elan_s_export(read, row):
    cells = [("tx", 1, "a"), ("tx", 2, "b"), ("ft", 1, "x"), ("ft", 2, "y")]
    lines = [row.format(tier=tier, start=at, end=at + 1, text=text) for tier, at, text in cells]
    assert list(read("\n".join(['"#file:///a.wav -- offset: 0"', "", *lines]))) == [("a", "x"), ("b", "y")]


def test_an_export_s_columns_in_another_order(read):
    rows = [line.split("\t")[::-1] for line in SAMPLES["columns.txt"][0].splitlines()]
    assert list(read("\n".join(map("\t".join, rows)))) == PAIRS


def test_a_table_with_times_is_not_taken_for_elan_s(read):
    content = "".join(f"Ana\t{at}.0\t{at}.5\t{a}\t{b}\n" for at, (a, b) in enumerate(PAIRS * 2))
    assert list(read(content, source=4, target=5)) == PAIRS * 2


def test_a_glossed_sentence_without_a_translation_joins_no_other(read):
    corpus = read("\\t lost\n\\g x\n\n\\t a\n\\g y\n\\l b\n")
    assert list(corpus) == [("a", "b")]
    assert "line 1: skipped" in told(corpus)


@pytest.mark.parametrize(("example", "translation"), [("xv", "xe"), ("x", "xn"), ("xv", "xsp"), ("il", "tr")])
def test_a_dictionary_s_examples(read, example, translation):
    content = f"\\lx w\n\\ge g\n\\{example} a\n\\{translation} b\n\\lx v\n\\ge h\n"
    assert list(read(content)) == [("a", "b")]
    assert list(read(content, source="lx", target="ge")) == [("w", "g"), ("v", "h")]


def cldf_metadata(url):
    terms = "http://cldf.clld.org/v1.0/terms.rdf#"
    names = {"Said": "primaryText", "Meant": "translatedText"}
    columns = [{"name": name, "propertyUrl": terms + term} for name, term in names.items()]
    table = {"url": url, "dc:conformsTo": f"{terms}ExampleTable", "tableSchema": {"columns": columns}}
    return json.dumps({"dc:conformsTo": f"{terms}Generic", "dialect": {"delimiter": ";"}, "tables": [table]})


def test_a_cldf_dataset(write, tmp_path):
    (tmp_path / "cldf").mkdir()
    write("cldf/examples.csv", SAMPLES["examples.csv"][0])
    assert list(read_corpus(tmp_path)) == PAIRS
    write("cldf/said.csv", "ID;Meant;Said\n1;x, y;a\n")
    metadata = write("cldf/Generic-metadata.json", cldf_metadata("said.csv"))
    assert list(read_corpus(tmp_path)) == list(read_corpus(metadata)) == [("a", "x, y")]


def test_cldf_with_tabs_between_and_inside_cells(read):
    assert list(read('Primary_Text\tGloss\tTranslated_Text\na b\t"A\tB"\tx\n')) == [("a b", "x")]


def test_cldf_s_languages_and_judgements(read):
    content = "Language_ID,Primary_Text,Translated_Text,Grammaticality_Judgement\np,a,x,\nq,b,y,\nq,c,z,*\n"
    assert list(corpus := read(content)) == [("a", "x"), ("b", "y")]
    assert "keep one with --source: p, q" in told(corpus) and "line 4: skipped" in told(corpus)
    assert list(read(content, source="q")) == [("b", "y")]


@pytest.mark.parametrize(
    ("content", "pairs"),
    [
        ('#separator:Semicolon\n#html:false\na <b>;"x &amp;"\n', [("a <b>", "x &amp;")]),
        ("#separator:comma\n#columns:Translation,Notes,Text\nx,n,a\n", [("a", "x")]),
        ("#html:true\n{{c1::a}} b\tc\nsource\ttarget\n", [("source", "target")]),
        ("#html:true\n<style>p {}</style>a\ta<hr id=answer>x &lt; y\n", [("a", "x < y")]),
        ('#separator:tab\r#html:true\r"a\nb"\tx\r', [("a b", "x")]),
        ("a [sound:a.mp3]\t<i>x</i>\n", [("a", "x")]),
    ],
)
def test_anki(read, content, pairs):
    assert list(read(content)) == pairs


def test_a_unit_s_source_language(read):
    content = tmx_of([[("en", "a"), ("de", "x")]] * 3).replace("<tu>", '<tu srclang="de">', 2)
    assert list(corpus := read(content)) == [("x", "a")] * 3
    assert "line 6: srclang differs in 1 unit" in told(corpus)


def film(count, time=lambda seconds: seconds):
    starts = [5 + 4 * at + at * at % 7 * 0.3 for at in range(count)]
    return srt_of(*((time(start), time(start + 1 + at % 3 * 0.4), at) for at, start in enumerate(starts)))


@pytest.mark.parametrize(("count", "delay"), [(3, 0.8), (12, -0.4), (12, 4), (12, 50)])
def test_a_delay_is_allowed_for(read, count, delay):
    corpus = read(film(count), film(count, lambda seconds: seconds + delay))
    assert list(corpus) == [(str(at), str(at)) for at in range(count)]


def test_cues_without_a_fitting_partner_are_skipped(read):
    parts = [(20 + at, 21 + at, "part") for at in range(7)]
    corpus = read(
        srt_of((1, 2, "a"), (3, 4, "lost"), (7, 15, "sign"), (20, 27, "long")),
        srt_of((1, 2, "x"), (5, 6, "lost"), (8, 9, "y"), *parts),
    )
    assert list(corpus) == [("a", "x")]
    assert "side1, line 6: skipped" in told(corpus) and "side2, line 6: skipped" in told(corpus)
    assert told(corpus).count("differ too much in time") == 2


def test_folders_of_books(write, tmp_path):
    for side in "a", "b":
        (tmp_path / side).mkdir()
    write("a/1.SFM", "\\id MAT\n\\c 1\n\\v 1 a\n\\v 2 b\n\\v 3-4 c\n\\v 5 d\n\\c 2\n\\v 1 e\n")
    write("a/2.SFM", "\\id MRK\n\\c 1\n\\v 1 f\n")
    write("a/Settings.xml", "<a/>")
    write("b/mat.usfm", "\\id MAT\n\\c 1\n\\v 1 x\n\\v 2\n\\v 3 y\n\\v 5 z\n\\v 6 w\n")
    assert list(corpus := read_corpus(tmp_path / "a", tmp_path / "b")) == [("a", "x"), ("d", "z")]
    for part in (
        "MAT 1:2",
        "MAT 1:4",
        "mat.usfm, line 7: skipped",
        "all of MAT 2",
        "all of MRK",
        "ends at verse 5",
    ):
        assert part in told(corpus)
    with pytest.raises(InputError, match="folder of USFM books"):
        read_corpus(tmp_path / "a")


def test_a_bar_in_a_verse_is_text_unless_it_begins_attributes(read):
    corpus = read("\\c 1\n\\v 1 \\wj a | b |\\wj*", '\\c 1\n\\v 1 \\k-s | x-tw="k"\n\\w x|y\\w*\\k-e\\*')
    assert list(corpus) == [("a | b |", "x")]


def test_ranges_of_verses(read):
    rows = [
        ("a b", "x"),
        ("<range>", "y"),
        ("c d", "z w"),
        ("<range>", "<range>"),
        ("e", "u v"),
        ("f", "<range>"),
    ]
    rows += [("g h", "s"), ("<range>", ""), ("i", "t"), ("", ""), ("<range>", "r")]
    sides = ["\n".join(side) for side in zip(*rows, strict=True)]
    for corpus in read(*sides), read("\n".join(map("\t".join, rows))):
        assert list(corpus) == [("a b", "x y"), ("c d", "z w"), ("e f", "u v"), ("i", "t")]
        assert told(corpus).count("skipped") == 3


def anki_package():
    with zipfile.ZipFile(out := io.BytesIO(), "w") as package:
        package.writestr("collection.anki2", "")
    return out.getvalue()


VERSE = "\\id MAT\n\\c 1\n\\v 1 a"
TREE = "# text = a\n1\ta\ta\tX\t_\t_\t0\troot\t_\t_\n"


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ([film(2)], "subtitles.*second"),
        (SAMPLES["a.vtt"][:1], "subtitles.*second"),
        ([VERSE], "USFM.*second"),
        ([film(2), "a\nb\n"], "holds subtitles, but .* plain lines"),
        ([film(2), film(2).replace("09,300", "0x,300")], "side2, line 5: cue 2 has no readable times"),
        ([film(2), film(2).replace("05,000", "0x,000")], "side2, line 2: these times cannot be read"),
        ([film(60), film(60, lambda seconds: seconds * 25 / 24)], "most cues begin at other times"),
        ([VERSE, VERSE.replace("MAT", "LUK")], "this has MAT, but .* has LUK"),
        ([VERSE, VERSE + "\\f + note\n\\v 2 b\\f*"], r"side2, line 3: this \\f is never closed"),
        ([VERSE, VERSE + "\n\\v b"], r"line 4: \\v has no readable number"),
        ([VERSE, VERSE + "\n\\v 1 b"], "line 4: MAT 1:1 is also at line 3"),
        ([eaf_of(timed("Ana", [(0, 1, "a")]), timed("Bo", [(0, 1, "b")]))], "Choose two.*Ana.*Bo"),
        ([eaf_of(timed("tx", [(0, 1, "a")]), referring("ft", "tx", [(7, "b")]))], "line 8: .* not there"),
        ([eaf_of(*[timed("tx", [])] * 1001)], "limit of 1,000 tiers"),
        (["tx@A\tA\ta\nft@A\tA\tb\n"], "no columns of times"),
        ([SAMPLES["rows.txt"][0].replace("00:00:05.000", "five", 1)], "line 2: column 3 has no time"),
        ([cldf_metadata("../a.csv")], "outside the dataset's folder"),
        ([cldf_metadata("a.csv").replace("ExampleTable", "FormTable")], "no table of examples"),
        (["Primary_Text,Translated_Text\na, b,c\n"], "line 2: this row has more cells"),
        (['#separator:tab\na\t"b\nc\td\n'], "line 2: a quoted field does not end"),
        (["#separator:tab\na\tb\tc\n"], "more than two columns"),
        (["#deck column:1\n<b>a</b>\tx\tDeck\n"], "line 2: column 1 holds a field"),
        ([film(2), "\n"], "side2: the file is empty"),
        ([anki_package()], "Anki package.*Notes in Plain Text"),
        (['<?xml version="1.0"?>\n<lift version="0.13"/>'], "LIFT.*Standard Format"),
        (["<!doctype html>\n<p>a,b</p>\n"], "HTML"),
        (["<html>\n<p>a</p>\n"] * 2, "HTML"),
        (['<usx version="3.0">\n</usx>'] * 2, "scripture in XML"),
        (["[Script Info]\nDialogue: 0,a,b\n"], "SubStation"),
        (['File type = "ooTextFile"\n'], "TextGrid"),
        (["@UTF8\n@Begin\n*CHI:\ta\n"], "CHAT"),
        ([TREE], "CoNLL-U.*metla trees"),
        ([TREE] * 2, "CoNLL-U.*metla trees"),
        (["(S (N a) (V b))\n"] * 2, "treebank in brackets"),
        (SAMPLES["a.eaf"] * 2, "format of ELAN"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(read, texts, message):
    with pytest.raises(InputError, match=message):
        read(*texts)


def test_a_named_format_overrides_a_refusal(read):
    assert list(read("<html>\na\n", "<html>\nx\n", format="aligned"))[1] == ("a", "x")


def test_trees_are_paired_by_their_ids():
    def pair(*orders):
        banks = [
            treebank_of(
                [line for at, id in enumerate(ids) for line in (f"# sent_id = {id}", f"(S (N w{at}))")], ids
            )
            for ids in orders
        ]
        sources, targets, warnings = paired(*banks)
        return ["".join(sentence.id for sentence in bank.sentences) for bank in (sources, targets)], warnings

    assert pair("abc", "cab") == (["abc", "abc"], [])
    assert pair("ab", "pq") == (["ab", "pq"], [])
    assert pair("aba", "aba") == (["aba", "aba"], [])
    assert pair("abcd", "edca") == (
        ["acd", "acd"],
        [
            "abcd: skipped 1 sentence whose sent_id is not in edca: 'b' (line 4).",
            "edca: skipped 1 sentence whose sent_id is not in abcd: 'e' (line 2).",
        ],
    )
    assert "paired in order" in pair("abc", "cpq")[1][0]
