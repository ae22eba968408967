"""No bytes give a traceback or a hang, and a file past a limit is refused."""

import contextlib
import faulthandler
import gzip
import io
import random
import re
import zipfile

import pytest
from corpus_files import WRITERS, ods_of, tmx_of, xlsx_of
from fieldwork_files import SAMPLES

from metla_jax import InputError, load, read_corpus
from metla_jax.corpus.checks import check
from metla_jax.corpus.files import limits
from metla_jax.corpus.formats import FORMATS
from metla_jax.corpus.pairs import as_tsv
from metla_jax.rules.document import read_rules
from metla_jax.rules.exports import dictionary, json_grammar
from metla_jax.rules.inspection.dead_lines import dead_lines
from metla_jax.rules.tracing.explanation import Explainer

PAIRS = [("the cat, 12", "le chat"), ("tea %s", 'le "thé"'), ("no", "non")]
DEBRIS = (
    *(bytes([byte]) for byte in b"\0\t\n\r\"'\\,;<>&#[]{}|+~@_/ \xff\xe9\x85"),
    *(
        text.encode()
        for text in ("“", "”", "\ufeff", "\u200d", "ε", "->", "9" * 5000, "²", "\\ud800", "[" * 2000)
    ),
)


@pytest.fixture(autouse=True)
def _no_hang():
    faulthandler.dump_traceback_later(600, exit=True)
    yield
    faulthandler.cancel_dump_traceback_later()


def damaged(data, dice):
    for _ in range(dice.choice((1, 1, 2, 5))):
        start = dice.randrange(len(data) + 1)
        end = start + dice.choice((0, 0, 1, 1, 5, 40, len(data)))
        other = dice.randrange(len(data) + 1)
        new = dice.choice((b"", dice.choice(DEBRIS), dice.randbytes(2), data[other : other + 30]))
        data = data[:start] + new + data[end:]
    return data


def repacked(workbook, change):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as old, zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(
                name, change(old.read(name)) if re.search("sheet1|content", name) else old.read(name)
            )
    return out.getvalue()


@pytest.mark.parametrize("name", WRITERS)
def test_a_damaged_corpus_is_read_or_refused(write, name):
    dice, content = random.Random(name), WRITERS[name](PAIRS)
    is_workbook = isinstance(content, bytes)
    data, read = content if is_workbook else content.encode(), 0
    for trial in range(30 if is_workbook else 400):
        if is_workbook and trial % 2:
            broken = repacked(data, lambda xml: damaged(xml, dice))
        else:
            broken = damaged(gzip.compress(data, mtime=0) if trial % 20 == 0 else data, dice)
        options = dice.choice(({}, {}, {}, {"format": dice.choice(FORMATS)}, {"source": "fr"}, {"target": 1}))
        with contextlib.suppress(InputError):
            corpus = read_corpus(write(name, broken), **options)
            assert as_tsv(corpus).encode().count(b"\n") == len(corpus)
            read += len([*check.vocabulary(corpus), *check.unfit(corpus), *check.misaligned(corpus)]) > 0
    assert read or is_workbook


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_transcript_or_side_is_read_or_refused(write, name):
    dice, (first, *second), read = random.Random(name), SAMPLES[name], 0
    others = [write(f"other-{name}", text) for text in second]
    for _ in range(80):
        options = dice.choice(({}, {}, {}, {"format": dice.choice(FORMATS)}, {"target": 1}))
        paths = [write(name, damaged(first.encode(), dice)), *others][:: dice.choice((1, -1))]
        with contextlib.suppress(InputError):
            corpus = read_corpus(*paths, **options)
            assert as_tsv(corpus).encode().count(b"\n") == len(corpus)
            read += 1
    assert read


@pytest.mark.parametrize(
    "sample",
    [
        "run-1/grammar.rules",
        "rules-2-metla2.rules",
        "run-1-metla3/grammar.rules",
        "rules-3.rules",
        "rules-5-metla4.rules",
    ],
)
def test_damaged_rules_translate_or_are_refused(root, write, sample):
    dice, data, read = random.Random(sample), (root / "tests/samples" / sample).read_bytes(), 0
    for _ in range(300):
        with contextlib.suppress(InputError):
            translator = load(write("a.rules", damaged(data, dice)))
            assert "\n" not in translator.translate("The man sees the goats that %s washes in the shop?")
            document = read_rules(translator.rules, "a")
            assert Explainer(document).explain("The man goats sees the dog, good morning")
            assert set(dead_lines(document)) <= set(Explainer(document).lines)
            assert json_grammar.export(document).files and dictionary.export(document).files
            read += 1
    assert read


def test_random_bytes(write):
    dice = random.Random(0)
    for _ in range(300):
        path = write("a", dice.randbytes(dice.choice((1, 4, 30, 1000))))
        with pytest.raises(InputError):
            load(path)
        with contextlib.suppress(InputError):
            assert as_tsv(read_corpus(path)).encode()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            lambda: "a\tb\n" + "c" * 1_000_001 + "\td",
            "line 2: this line is over the limit of 1,000,000 characters",
        ),
        (lambda: "a\tb" + "\n" * 10_000_001, "over the limit of 10,000,000 lines"),
        (lambda: "a\t" * 1001, "line 1: this row is over the limit of 1,000 columns"),
        (lambda: tmx_of([[("en", "<hi>" * 100 + "</hi>" * 100)]]), "line 4: the depth of this XML is over"),
        (lambda: '{"a": ' * 100_000, "nested too deeply"),
        (
            lambda: repacked(xlsx_of(a=PAIRS), lambda xml: xml.replace(b'r="B3"', b'r="XFD1048576"')),
            "limit of 3 GiB of memory",
        ),
    ],
)
def test_a_limit_is_named(write, content, message):
    with pytest.raises(InputError, match=message):
        read_corpus(write("a", content()))


@pytest.mark.parametrize(
    ("pack", "what"),
    [
        (bytes, "the file"),
        (gzip.compress, "the unpacked file"),
        (lambda data: repacked(ods_of(PAIRS), lambda xml: xml + data), "the unpacked workbook"),
    ],
)
def test_the_limit_on_size(write, monkeypatch, pack, what):
    monkeypatch.setattr(limits, "MOST_BYTES", 1 << 20)
    with pytest.raises(InputError, match=f"{what} is over the limit of 1 MiB"):
        read_corpus(write("a", pack(b"a\tb\n" * 300_000)))


@pytest.mark.parametrize(
    "declaration", ['<!ENTITY e "lol">', '<!ENTITY e SYSTEM "{}">', '<!ENTITY % e SYSTEM "{}">%e;']
)
def test_no_entity_is_expanded(write, declaration):
    subset = declaration.format(write("other.txt", "private").as_uri())
    content = tmx_of([[("en", "&e;"), ("fr", "b")]]).replace('SYSTEM "tmx14.dtd"', f"[{subset}]")
    with pytest.raises(InputError, match="line 2: this file declares an XML entity"):
        read_corpus(write("a.tmx", content))


def test_a_doctype_s_file_is_not_opened(write):
    dtd = write("tmx14.dtd", '<!ENTITY e "private">')
    content = tmx_of([[("en", "&e;"), ("fr", "b")]]).replace("tmx14.dtd", dtd.as_uri())
    with pytest.raises(InputError, match=r"line 4: .*undefined entity"):
        read_corpus(write("a.tmx", content))
