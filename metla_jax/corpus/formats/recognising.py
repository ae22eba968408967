"""Tells a text's format from its beginning, and refuses by name what holds no sentence pairs."""

import re

from metla_jax.corpus.files.opening import suffix_of
from metla_jax.corpus.formats.delimited import SEPARATORS
from metla_jax.corpus.formats.subtitles import is_subtitles
from metla_jax.corpus.formats.usfm_syntax import is_usfm
from metla_jax.errors import InputError

HEAD = 1 << 16  # So many characters are looked at.
# Each has a module of its name, with a function `read`.
TAGGED = {
    "jsonl": "JSON",
    "tmx": "TMX",
    "xliff": "XLIFF",
    "po": "PO",
    "flextext": "FLEx",
    "toolbox": "Toolbox",
    "elan": "ELAN",
    "cldf": "CLDF",
    "anki": "Anki",
}
_XML_ROOTS = {"tmx": "tmx", "xliff": "xliff", "document": "flextext", "ANNOTATION_DOCUMENT": "elan"}
_XML_START = re.compile(
    r"\s*<(?:\?xml\b|!DOCTYPE\s|!--|(?:\w+:)?(?:tmx|xliff|document|ANNOTATION_DOCUMENT)[\s>])"
)
_XML_ROOT = re.compile(r"<!--.*?(?:-->|\Z)|<(?:[\w.-]+:)?([^\W\d][\w.-]*)", re.S)
_STARTS = {
    "po": re.compile(r'(?:\s*+#.*+)*+\s*+(?:msgid|msgctxt)\s*["“]'),
    "toolbox": re.compile(r"\s*+\\_sh\s|(?:.*+\n){0,5}?\s*+\\\w[^\t\n]*+\n\s*+\\\w"),
    "jsonl": re.compile(
        r"""(?:\s*+\[)*+\s*+\{\s*+["“'][^\n]{0,200}?["”']\s*:|(?:\s*+\[)++\s*+"[^\n]*?"\s*,\s*\""""
    ),
}
_ANKI = re.compile(
    r'(?i)(?:.*+\n){0,5}?\s*+"?#(?:separator:|html:\s*(?:true|false)|(?:guid|notetype|deck|tags)\scolumn:)'
)
_ANKI_SOUND = re.compile(r"\[sound:[^\[\]\n]+\]")
_CLDF = re.compile(r"(?i)(?:.*+\n){0,5}?(?=.*\bPrimary_Text\b).*\bTranslated_Text\b")
_CLDF_METADATA = re.compile(r'"dc:conformsTo"\s*:\s*"https?:\\?/\\?/cldf\.clld\.org')
_SUFFIXES = {
    "po": "po",
    "pot": "po",
    "jsonl": "jsonl",
    "json": "jsonl",
    "ndjson": "jsonl",
    "sfm": "toolbox",
    "eaf": "elan",
}
_PROLOGUE = r"(?:\s*+(?:<\?xml[^>]*+>|<!--(?s:.*?)-->))*+\s*+<(?:!DOCTYPE\s+)?"
_TO_COLUMNS = "Copy the sentences and their translations into two columns of a spreadsheet."
_TO_SRT = "Save it as SRT in a subtitle editor, and give one such file for each language."
_TO_ELAN = "Import it into ELAN, and give the .eaf file."
_TO_TREES = "Learn from it with 'metla trees train', or give its sentences, one on each line."
# A file's beginning, what it is called, and the remedy.
_UNREAD = (
    (
        rf"{_PROLOGUE}lift[\s>]",
        "a LIFT dictionary",
        "Export it from FLEx as Standard Format (MDF), whose example sentences are read.",
    ),
    (rf"(?i){_PROLOGUE}(?:html|head|body)[\s>]", "an HTML page", _TO_COLUMNS),
    (rf"{_PROLOGUE}(?:usx|usfx|osis)[\s>]", "scripture in XML", "Give both translations as USFM."),
    (rf"{_PROLOGUE}(?:TEI|teiCorpus)[\s>]", "a TEI document", _TO_COLUMNS),
    (rf"{_PROLOGUE}tt[\s>]", "a file of TTML subtitles", _TO_SRT),
    (r"\s*+\[Script Info\]", "a file of SubStation subtitles", _TO_SRT),
    (r"\s*+\{\d+\}\{\d+\}.*+\s++\{\d+\}\{\d+\}", "a file of MicroDVD subtitles", _TO_SRT),
    (r"\s*+\d+:\d\d:\d\d\.\d{3},\d+:\d\d:\d\d\.\d{3} *\n", "a file of SubViewer subtitles", _TO_SRT),
    (r'\s*+File type = "ooTextFile', "a Praat TextGrid", _TO_ELAN),
    (r"\s*+@(?:UTF8|Begin)\s*\n", "a CHAT transcript", _TO_ELAN),
    (r"(?:\s*+%.*+)*+\s*+\\documentclass\b", "a LaTeX document", _TO_COLUMNS),
    (
        r"(?:\s*+#.*+)*+\s*+1(?:-\d+)?(?:\t[^\t\n]++){4}\t(?:_|[^\t\n=]++=[^\t\n]++)\t(?:_|\d+)(?:\t[^\t\n]++){3}\s",
        "a CoNLL-U treebank",
        _TO_TREES,
    ),
    (
        r"(?:\s*+#.*+)*+\s*+\((?:[A-Z]++\S*+)?\s*+\([A-Z][^\s()]*+\s[^\t]*?\)\)",
        "a treebank in brackets",
        _TO_TREES,
    ),
)


def one_sided_format(head: str, file: str) -> str | None:
    """Returns 'subtitles' or 'usfm', whose files each hold one language, or else None."""
    if is_usfm(head) or (suffix_of(file) == "usfm" and "\\v" in head):
        return "usfm"
    return (
        "subtitles" if is_subtitles(head) or (suffix_of(file) in ("srt", "vtt") and "-->" in head) else None
    )


def tagged_format(head: str, file: str) -> str | None:
    """Returns a key of `TAGGED`, or None for columns. Raises `InputError` for a kind that is not read."""
    lines = head.split("\n")[:20]
    is_grid = suffix_of(file) in SEPARATORS and all("\t" in line.strip() for line in lines if line.strip())
    if format := not is_grid and one_sided_format(head, file):
        kind = "subtitles" if format == "subtitles" else "USFM"
        remedy = "Name a second such file after it, with the translation."
        raise InputError(f"this file holds {kind} in one language only", remedy, file=file)
    _refuse_unread(head, file)
    if _XML_START.match(head) and not (suffix_of(file) in SEPARATORS and head.lstrip()[:5] != "<?xml"):
        root = next(filter(None, _XML_ROOT.findall(head)), "")
        if root not in _XML_ROOTS:
            remedy = (
                "The XML formats are TMX, XLIFF, ELAN's .eaf and FLEx's .flextext. "
                "Save a spreadsheet as xlsx or ods."
            )
            raise InputError(f"this is XML of another kind (<{root}>)", remedy, file=file)
        return _XML_ROOTS[root]
    if _ANKI.match(head):
        return "anki"
    if found := next(
        (format for format, start in _STARTS.items() if start.match(head) and not is_grid), None
    ):
        return "cldf" if found == "jsonl" and _CLDF_METADATA.search(head) else found
    if _CLDF.match(head):
        return "cldf"
    if "\t" in lines[0].strip():
        return "anki" if _ANKI_SOUND.search(head) else None
    return _SUFFIXES.get(suffix_of(file))


def check_plain_lines(head: str, file: str) -> None:
    """Raises `InputError` if one of two files has a structure, whose lines are not sentences."""
    _refuse_unread(head, file)
    root = next(filter(None, _XML_ROOT.findall(head)), "") if _XML_START.match(head) else ""
    format = _XML_ROOTS.get(root) or next((name for name, start in _STARTS.items() if start.match(head)), "")
    if format or head.lstrip().startswith("<?xml"):
        remedy = "Give it alone if it holds both languages, or pass --format aligned to pair the lines."
        cause = f"this file is in the format of {TAGGED.get(format, 'XML')}, so its lines are not sentences"
        raise InputError(cause, remedy, file=file)


def _refuse_unread(head: str, file: str) -> None:
    is_pair = "\t" in head.lstrip().partition("\n")[0].strip() and suffix_of(file) in SEPARATORS
    for start, kind, remedy in _UNREAD:
        if re.match(start, head) and (not is_pair or "CoNLL" in kind):
            raise InputError(f"this is {kind}, which is not read as sentence pairs", remedy, file=file)
    if suffix_of(file) in ("html", "htm") and re.match(r"\s*+<[^\t\n]*+\n", head):
        raise InputError("this is an HTML page, which is not read as sentence pairs", _TO_COLUMNS, file=file)
