"""Checks the reading of plain files, references as written, projects' addresses and arguments' types."""

import shutil
import sqlite3
import sys
import unicodedata
from contextlib import closing
from pathlib import Path, PurePosixPath, PureWindowsPath
from urllib.parse import parse_qs, unquote, urlsplit

import pytest
from corpus_files import WRITERS, json_lines

from metla_jax import InputError, read_corpus
from metla_jax.corpus.formats.project import PROJECT_FILE, connect, sqlite_address
from metla_jax.corpus.pairs import as_corpus, fingerprint
from metla_jax.corpus.reading import cases_as_written, read_pairs, read_test_set
from metla_jax.corpus.tables.options import Options

CLEAN = 'the café\tle café\n"no\tnon\n'
PAIRS = [("the café", "le café"), ('"no', "non")]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.rstrip(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-32"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\t\t\n\n"),
        CLEAN.replace(" ", "\u00a0 \u200b"),
        CLEAN.replace(" ", "\u2028"),
        unicodedata.normalize("NFD", CLEAN),
        "Source\tTarget\n" + CLEAN,
        "English\tFrench\tNotes\n" + CLEAN.replace("\n", "\tchecked\n"),
        "".join(f"{number}\t\u200e{line}\n" for number, line in enumerate(CLEAN.splitlines())),
        CLEAN.replace('"no', '"""no"'),
        "My sentences\n\nSource\tTarget\n" + CLEAN,
        'id\ttranslation\tsource\n1\tle café\tthe café\n2\tnon\t"no\n',
    ],
)
def test_a_resaved_file_gives_the_same_pairs(write, content):
    assert list(read_corpus(write("a.tsv", content))) == PAIRS


def test_options(write):
    assert list(read_corpus(write("a.tsv", CLEAN.encode("cp1252")), encoding="cp1252")) == PAIRS
    wide = write("b.tsv", "en\tfr\tde\nyes\toui\tja\n")
    assert list(read_corpus(wide, source="DE", target="en")) == [("ja", "yes")]
    assert list(read_corpus(wide, source=2, target="3", reverse=True)) == [("ja", "oui")]


def test_an_empty_line_does_not_shift_two_aligned_files(write):
    corpus = read_corpus(write("en", "one\n\nthree\n\n\n"), write("fr", "un\ndeux\ntrois\n"))
    assert list(corpus) == [("one", "un"), ("three", "trois")]
    assert [note.split(", ", 1)[1] for note in corpus.notes] == ["line 2: skipped, as it has no source"]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "a.tsv: the file is empty"),
        ("one, un\n", {}, "line 1: no line has two columns"),
        ("a\tb\nc\td\te\n", {}, "line 2: there are more than two columns.*--source and --target"),
        (
            "a\tb\nc\tда\n".encode("cp1251"),
            {},
            "line 2: this is not utf-8 text.*--encoding.*cp1251 gives 'да'",
        ),
        ("a\tb\nthe cat\0\tle chat\n", {}, "line 2: there are NUL bytes"),
        (CLEAN, {"encoding": "klingon"}, "'klingon' is not a text encoding"),
        (CLEAN, {"source": 3}, "columns go from 1 to 2"),
        (CLEAN, {"source": 1, "target": 1}, "two different columns"),
        ("en\tfr\na\tb\n", {"target": "fre_"}, "Did you mean 'fr'"),
        (CLEAN, {"format": "aligned"}, "takes two files"),
    ],
)
def test_a_bad_file_is_refused(write, content, options, message):
    with pytest.raises(InputError, match=message):
        read_corpus(write("a.tsv", content), **options)


def test_further_columns_of_a_test_set_are_references(write):
    cases, _ = read_test_set(write("test.tsv", "hi\tsalut\tbonjour\nno\tnon\n"))
    assert cases == [("hi", ("salut", "bonjour")), ("no", ("non",))]


# Normalising parts the nukta from its letter, joins the accent to its own, and removes the rest.
WRITTEN = [("little", "\u095bरा"), ("tea", "the\u0301 \u200c vert\u00ad"), ("tea", "thé"), ("tea", "thé")]
WRITTEN_CASES = [(source, (target,)) for source, target in WRITTEN]


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_keeps_its_references_as_written(write, name):
    corpus = read_corpus(write(name, WRITERS[name](WRITTEN)))
    assert cases_as_written(corpus) == WRITTEN_CASES
    assert list(corpus)[:2] == [("little", "ज\u093cरा"), ("tea", "thé vert")]
    turned = write(name, WRITERS[name]([pair[::-1] for pair in WRITTEN]))
    assert cases_as_written(read_corpus(turned, reverse=True)) == WRITTEN_CASES


def test_aligned_files_and_lists_keep_their_references_as_written(write):
    files = [
        write(name, "\n".join(lines)) for name, lines in zip("ab", zip(*WRITTEN, strict=True), strict=True)
    ]
    assert cases_as_written(read_corpus(*files)) == WRITTEN_CASES
    assert cases_as_written(read_corpus(*files[::-1], reverse=True)) == WRITTEN_CASES
    corpus = as_corpus(WRITTEN)
    assert cases_as_written(corpus) == WRITTEN_CASES
    normalised = as_corpus(list(corpus))
    assert (corpus, hash(corpus), fingerprint(corpus)) == (
        normalised,
        hash(normalised),
        fingerprint(normalised),
    )
    assert not normalised._written


def test_a_row_s_references_stay_together(write):
    path = write("a.tsv", "a\té\te\u0301\té\na\t\u200d\t‘b’  c\nlost\n\tlost\nd\t\te\n")
    corpus = read_pairs(path, None, Options(straight_quotes=True), is_test_set=True).corpus
    assert cases_as_written(corpus) == [("a", ("é", "e\u0301", "é")), ("a", ("'b'  c",)), ("d", ("e",))]
    one_line = json_lines([[{"source": "a", "target": ["b", "c"]}, {"source": "a", "target": "d"}]])
    assert cases_as_written(read_corpus(write("a.json", one_line))) == [("a", ("b", "c")), ("a", ("d",))]


ODD_NAME = "a ?mode=rwc&#%41 язык"
WINDOWS_PATHS = [
    PureWindowsPath(drive, ODD_NAME, PROJECT_FILE)
    for drive in ("\\\\server\\share\\", "C:\\", "\\\\?\\C:\\", "\\\\?\\UNC\\server\\share\\")
]


@pytest.mark.parametrize("path", [*WINDOWS_PATHS, PurePosixPath("//a", ODD_NAME)], ids=str)
def test_a_project_s_address_has_no_host_and_holds_the_path_unchanged(path):
    parts = urlsplit(sqlite_address(path))
    assert (parts.scheme, parts.netloc, parts.fragment) == ("file", "", "")
    assert (unquote(parts.path), parse_qs(parts.query)) == (str(path), {"mode": ["rw"]})


@pytest.mark.skipif(sys.platform == "win32", reason="Elsewhere, a Windows path is just an odd name.")
@pytest.mark.parametrize("path", WINDOWS_PATHS, ids=str)
def test_sqlite_takes_the_address_of_a_windows_path(tmp_path, monkeypatch, path):
    monkeypatch.chdir(tmp_path)
    Path(str(path)).touch()
    with closing(sqlite3.connect(sqlite_address(path), uri=True)) as connection:
        connection.execute("CREATE TABLE a (b)")
    assert Path(str(path)).stat().st_size


def test_a_project_opens_under_any_name_and_is_never_created(root, tmp_path):
    sample, folder = (
        root / "tests/samples/project-1",
        tmp_path / ODD_NAME.replace("?", "?" * (sys.platform != "win32")),
    )
    folder.mkdir()
    with pytest.raises(InputError, match="the project cannot be used"):
        connect(folder / PROJECT_FILE)
    assert list(tmp_path.rglob("*")) == [folder]
    shutil.copy(sample / PROJECT_FILE, folder)
    assert read_corpus(folder).pairs == read_corpus(sample).pairs


@pytest.mark.parametrize(
    ("argument", "value"),
    [
        *(("path", value) for value in (3, None, b"a.tsv", PAIRS, sys.stdin, "a\0")),
        *(("target_path", value) for value in (0, b"a.tsv")),
        *((name, value) for name in ("format", "encoding", "separator") for value in (0, b",", ["tsv"])),
        *((name, value) for name in ("source", "target", "sheet") for value in (True, 1.0, b"en", [1])),
        *((name, value) for name in ("reverse", "header", "straight_quotes") for value in ("no", [])),
    ],
)
def test_a_wrong_type_is_refused(write, argument, value):
    with pytest.raises(InputError, match=rf"^{argument} (is|must be|cannot be) .*\. Pass "):
        read_corpus(**{"path": write("a.tsv", CLEAN), argument: value})


def test_a_flag_may_be_a_number_or_none(write):
    file = write("a.tsv", CLEAN)
    assert read_corpus(file, reverse=None, straight_quotes=0) == read_corpus(file)
    assert read_corpus(file, reverse=1) == read_corpus(file, reverse=True) != read_corpus(file)


def test_a_file_s_text_is_not_taken_for_its_name():
    with pytest.raises(InputError, match=r"the file cannot be read|there is no such file"):
        read_corpus(CLEAN * 100)
