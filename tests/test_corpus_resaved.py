"""Every format, saved in every way, gives the same pairs."""

import gzip
import random

import pytest
from corpus_files import GRIDS, SAVINGS, TITLES, WRITERS, tsv

from metla_jax import InputError, read_corpus

PAIRS = [
    ("the cat sleeps", "le chat dort"),
    ("the tea is ready; come", "le thé est prêt ; viens"),
    ("yes, the boy's here", "oui, le garçon est là"),
    ('he said "no" & left', "il a dit « non » et s'en va"),
]
TEXT_FORMATS = [name for name in WRITERS if not name.endswith(("xlsx", "ods"))]
LAYOUTS = {
    "no header": lambda rows: rows,
    "codes": lambda rows: [("en", "fr"), *rows],
    "a small language": lambda rows: [("English", "Mambai"), *rows],
    "a title": lambda rows: [("Lesson 2", ""), ("", ""), TITLES, *rows],
    "a title and no header": lambda rows: [("Lesson 2", ""), *rows],
    "export details": lambda rows: [("Exported by", "Ana"), ("Rows", "4"), TITLES, *rows],
    "group names": lambda rows: [("Source", "Target"), TITLES, *rows],
    "empty rows": lambda rows: [written for row in (TITLES, *rows) for written in (row, ("", ""))],
    "empty cells": lambda rows: [("", *row, "", "") for row in (TITLES, *rows)],
    "header again": lambda rows: [TITLES, *rows[:2], TITLES, *rows[2:]],
    "turned": lambda rows: [("Translation", "Source text"), *(row[::-1] for row in rows)],
    "ids": lambda rows: [(f"s{n}", *row) for n, row in enumerate(rows)],
    "Tatoeba's": lambda rows: [(f"1{n}", a, f"2{n}", b) for n, (a, b) in enumerate(rows)],
    "attribution": lambda rows: [(*row, f"CC-BY 2.0 by user {n}") for n, row in enumerate(rows)],
    "language columns": lambda rows: [("eng", "fra", *row) for row in rows],
    "comments": lambda rows: [(*row, "# ask again" * (n == 1)) for n, row in enumerate(rows)],
    "titled extras": lambda rows: [
        ("Sentence ID", "Notes", *TITLES, "Source"),
        *(
            (name, "she was unsure" * (name == "b"), *row, f"book {name}")
            for name, row in zip("abcd", rows, strict=True)
        ),
    ],
}


@pytest.mark.parametrize("name", TEXT_FORMATS)
def test_every_saving_of_a_text_format(write, name):
    for way, save in SAVINGS.items():
        assert list(read_corpus(write(name, save(WRITERS[name](PAIRS))))) == PAIRS, way


@pytest.mark.parametrize("name", WRITERS)
def test_the_content_tells_the_format(metla, write, name):
    content = WRITERS[name](PAIRS)
    data = content if isinstance(content, bytes) else content.encode()
    assert metla("corpus", "-", stdin=data).out == tsv(PAIRS)
    assert list(read_corpus(write(f"{name.upper()}.GZ", gzip.compress(data)))) == PAIRS


@pytest.mark.parametrize("name", GRIDS)
def test_every_layout_of_a_grid(write, name):
    for way, lay_out in LAYOUTS.items():
        assert list(read_corpus(write(name, GRIDS[name](lay_out(PAIRS))))) == PAIRS, way


def test_every_saving_of_two_files(write):
    sides = ["".join(f"{pair[side]}\n" for pair in PAIRS) for side in (0, 1)]
    for way, save in SAVINGS.items():
        assert list(read_corpus(write("a.en", sides[0]), write("a.fr", save(sides[1])))) == PAIRS, way


@pytest.mark.parametrize("name", WRITERS)
def test_curly_quotes_are_kept_with_a_note_on_the_option(write, name):
    curly = [(a.replace("'", "’").replace('"no"', "“no”"), b.replace("'", "’")) for a, b in PAIRS]
    path = write(name, WRITERS[name](curly))
    corpus = read_corpus(path)
    assert list(corpus) == curly
    assert any("--straight-quotes" in note for note in corpus.notes)
    assert list(read_corpus(path, straight_quotes=True)) == PAIRS


@pytest.mark.parametrize(
    ("page", "text", "is_known"),
    [
        ("cp1252", "Él bebió el café, niño", True),
        ("cp1252", "Die Straße ist schön", True),
        ("cp1252", "a irmã não está", True),
        ("cp1252", "il est très âgé, à Noël", True),
        ("cp1250", "Żółw śpi na łące", True),
        ("cp1250", "Kočka spí, děti čtou", True),
        ("cp1254", "Işık çok güzel değil", True),
        ("iso8859-15", "ma sœur a payé", True),
        ("cp1250", "a nő olvas", False),
        ("cp1251", "кошка спит", False),
        ("koi8-r", "кошка спит", False),
        ("cp1253", "η γάτα κοιμάται", False),
        ("cp1255", "החתול ישן", False),
        ("cp1256", "القطة نائمة", False),
        ("gbk", "猫在睡觉", False),
        ("cp932", "猫が寝ている", False),
        ("cp949", "고양이가 잔다", False),
    ],
)
def test_a_code_page_is_read_only_where_it_can_be_known(write, page, text, is_known):
    path = write("a.tsv", f"one\t{text}\n".encode(page))
    assert list(read_corpus(path, encoding=page)) == [("one", text)]
    if is_known:
        assert list(read_corpus(path)) == [("one", text)]
        assert "--encoding" in read_corpus(path).notes[0]
    else:
        with pytest.raises(InputError, match=r"line 1: this is not utf-8 text.*--encoding"):
            read_corpus(path)


@pytest.mark.parametrize("name", ["a.tmx", "a.po"])
def test_a_declared_encoding_holds_unless_the_file_was_converted(write, name):
    pairs = [("cat", "кошка")]
    content = WRITERS[name](pairs).replace("UTF-8", "KOI8-R")
    for encoding in "koi8-r", "utf-8", "utf-16":
        assert list(read_corpus(write(name, content.encode(encoding)))) == pairs


def test_one_stray_byte_is_found(write):
    with pytest.raises(InputError, match="line 3: this line is not UTF-8, though the rest is"):
        read_corpus(write("a.tsv", "a\tété\nb\tdéjà\n".encode() + b"c\tth\xe9\n"))


WORDS = (
    *"""cat na null 007 1e5 TRUE =1+1 , ; " "a b" ' '' \\ \\n | # -> [x] {y} <b> &amp; %s msgid \\ft ε
    thé Işık ha'u می\u200cخواهم विद्यालय 猫 שלום 👩\u200d🎨""".split(),  # noqa: SIM905
)


@pytest.mark.parametrize("name", WRITERS)
def test_writing_then_reading_gives_the_same_pairs(write, name):
    dice = random.Random(name)
    for _ in range(4 if name.endswith(("xlsx", "ods")) else 60):
        # A cell that is all in quotes cannot be told from a quoted cell in plain TSV.
        start = "x " if name == "a.tsv" else ""
        pairs = [
            tuple(start + " ".join(dice.choices(WORDS, k=dice.randint(1, 6))) for _ in range(2))
            for _ in range(dice.randint(1, 30))
        ]
        assert list(read_corpus(write(name, WRITERS[name](pairs)))) == pairs
