"""Checks how the strings and lines of PO files are read."""

import re

import pytest
from corpus_files import po_of

from metla_jax import InputError, read_corpus
from metla_jax.corpus.reading import cases_as_written

ENTRY = 'msgid "tea"\nmsgstr "thé"\n'


def catalogue(string, charset="UTF-8"):
    return po_of(f'msgid "a"\nmsgstr {string}\n').replace("UTF-8", charset)


@pytest.mark.parametrize(
    ("string", "charset", "text"),
    [
        (r'"caf\303\251"', "UTF-8", "café"),
        (r'"\x55n caf\xc3\xA9 \1011\41"', "UTF-8", "Un café A1!"),
        ('"thé caf\\303"\n\n"" "\\251 thé" # A comment with "quotes"', "UTF-8", "thé café thé"),
        ('"\\x4" "1\\10"\n"1"', "UTF-8", "\x041\x081"),
        (r'"\\303\\\303\251\\"', "UTF-8", "\\303\\é\\"),
        (r'"x\a\b\f\n\r\t\v\"\'\?"', "UTF-8", "x\a\b\f\n\r\t\v\"'?"),
        (r'"\u00e9a\U0001F600"', "KOI8-R", "éa😀"),
        (r'"caf\351 l\222eau"', "ISO-8859-1", "café l’eau"),
        (r'"\304\301"', "KOI8-R", "да"),
        (r'"\203A\225\\"', "Shift_JIS", "ア表"),
        *((r'"caf\303\251"', charset, "café") for charset in ("CHARSET", "ASCII", "UTF-16", "hex")),
        ('\n"on the next line"', "UTF-8", "on the next line"),
    ],
)
def test_strings(write, string, charset, text):
    corpus = read_corpus(write("a.po", catalogue(string, charset)))
    assert cases_as_written(corpus) == [("a", (text,))]
    assert not [note for note in corpus.notes if "curly" not in note]


def test_escaped_bytes_follow_the_option_or_else_the_last_header(write):
    assert list(read_corpus(write("a.po", catalogue(r'"\344\340"')), encoding="cp1251")) == [("a", "да")]
    corpus = read_corpus(write("a.po", catalogue(r'"\303\251"') + catalogue(r'"\304\301"', "KOI8-R")))
    assert list(corpus) == [("a", "é"), ("a", "да")]
    assert corpus.notes[0].endswith("line 8: skipped, as it is a second header")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('msgid "a"\nmsgstr "say \\"b\\"', "line 4: .* must begin and end with a double quote"),
        ('msgid "a"\nmsgstr "say \\"b\\" to', "line 4: .* must begin and end with a double quote"),
        ("msgid a", "line 3: .* must begin and end with a double quote"),
        ("stray", "line 3: .* not a comment, a keyword or more of a string"),
        ('# A comment\n"b"', "line 4: .* not a comment, a keyword or more of a string"),
        ('msgid\nmsgstr "b"', "line 3: .* the keyword has no string"),
        ('msgid "a"\nmsgstr', "line 4: .* the keyword has no string"),
        ('msgstr "b"', "line 3: .* this msgstr has no msgid"),
        ('msgid "a"\n\n' + ENTRY, "line 5: .* msgstr or msgid_plural should come here"),
        ('msgid "a"\nmsgstr[0] "b"', "line 4: .* msgstr or msgid_plural should come here"),
        ('msgctxt "a"\nmsgstr "b"', "line 4: .* msgid should come here"),
        ('msgid "a"\nmsgid_plural "b"\nmsgstr[0] "c"\nmsgstr[0] "d"', r"line 6: .* msgstr\[0\] already"),
        ('msgid "a"\nmsgstr "caf\\351"', "line 4: the escaped bytes .* are not UTF-8 text"),
        *(
            (
                f'msgid "a"\nmsgstr ""\n"{escape}"',
                f"line 5: the escape {re.escape(escape)} stands for no text",
            )
            for escape in (r"\0", r"\400", r"\xa9e", r"\ud83d", r"\U00110000")
        ),
    ],
)
def test_a_broken_line_is_named(write, content, message):
    with pytest.raises(InputError, match=f"(?i)a.po, {message}"):
        read_corpus(write("a.po", ENTRY + content))


@pytest.mark.parametrize(
    ("content", "pairs", "note"),
    [
        ('msgid "a "b" c"\nmsgstr "d"', [('a "b" c', "d")], "line 3: this breaks the rules of PO"),
        ('msgid "a"\nmsgstr "5\\%"', [("a", "5%")], "line 4: \\% is not an escape"),
        ('msgid "a"', [], "line 3: skipped, as it has no msgstr"),
        ('msgctxt "a"\nmsgid ""\nmsgstr "b: c"', [], "line 4: skipped, as it has no source"),
        ('msgid ""\n"_: NAMES\\n"\n"Your names"\nmsgstr "Ana"', [], "line 3: skipped, as it names the"),
        (
            '#, c-format, fuzzy\n\nmsgctxt "a"\n' + ENTRY * 2,
            [("tea", "thé")],
            "line 6: skipped, as it is marked",
        ),
        (
            '#, fuzzy\n#~| msgid "a"\n#~ msgid "b"\n#~ msgid_plural "c"\n#~ msgstr[0] "d"\n' + ENTRY,
            [("tea", "thé")],
            "line 3: skipped, as it is obsolete",
        ),
    ],
)
def test_nothing_is_mended_or_left_out_without_a_note(write, content, pairs, note):
    corpus = read_corpus(write("a.po", ENTRY + content))
    assert list(corpus) == [("tea", "thé"), *pairs]
    assert len(corpus.notes) == 1 and note in corpus.notes[0]


def test_plural_forms_go_by_their_numbers(write):
    path = write("a.po", 'msgid "cat"\nmsgid_plural "cats"\nmsgstr[1] "chats"\nmsgstr[0] "chat"\n')
    assert list(read_corpus(path)) == [("cat", "chat"), ("cats", "chats")]
