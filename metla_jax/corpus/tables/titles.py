"""Works out what the title of a column, or the key of a field, says about it."""

import regex

from metla_jax.corpus.tables.languages import language_of_name, language_of_tag
from metla_jax.corpus.tables.table import Role, Side

_SOURCE = (
    "source src original orig input vernacular transcription origen fuente origem quelle ausgangstext msgid"
)
_TARGET = """target tgt trg translation translations translated reference references output msgstr cible
    traduction traducción tradução traduzione übersetzung destino ziel zieltext перевод"""
_ASIDE = """id ids idx index key uuid guid # № nr num number numéro número nummer note notes notas comment
    comments commentaire commentaires comentario comentarios kommentar remark remarks attribution author
    license licence copyright credit credits url link speaker translator reviewer annotator contributor
    user by date time timestamp created updated modified status checked score rating label tag tags
    category domain topic split context description location file filename page line row audio
    fuzzy unnamed"""
_TEXT = """text sentence sentences phrase phrases segment utterance word words string example
    term lexeme lemma headword entry texte texto frase"""
_ALTERNATIVE = "alt alternative alternatives alternate variant other"
# They show that a row is a header, and leave the rest to the cells below.
_VAGUE = "gloss glosses meaning ref lang language column col free"
SOURCE, TARGET, ASIDE, TEXT, ALTERNATIVE, VAGUE = (
    frozenset(words.split()) for words in (_SOURCE, _TARGET, _ASIDE, _TEXT, _ALTERNATIVE, _VAGUE)
)
_USUAL = SOURCE | TARGET | TEXT | ALTERNATIVE | VAGUE
_LONGEST_TITLE = 40
_WORD = regex.compile(r"\p{Lu}?[\p{Ll}\p{Lo}\p{M}]+|\p{Lu}+|[#№]")
_SENTENCE_MARK = regex.compile(r"[\p{Sentence_Terminal},;:]$|^[¿¡]")


def words_of(title: str) -> list[str]:
    """Splits a title into lower-case words, at capitals too, as in sourceText."""
    return [word.casefold() for word in _WORD.findall(title)]


def could_be_title(cell: str) -> bool:
    """Tells whether a cell is short, and is not punctuated like a sentence."""
    is_short = len(cell) <= _LONGEST_TITLE and cell.count(" ") < 4
    return is_short and (cell.casefold() in ("no.", "nr.") or not _SENTENCE_MARK.search(cell))


def side_titled(title: str) -> Side:
    """Describes a column by the role and the language that its title suggests."""
    words = words_of(title)
    if title.casefold() == "no." or (ASIDE.intersection(words) and not language_of_tag(title)[2:]):
        return Side(title, Role.ASIDE)
    role = (
        Role.TARGET
        if TARGET.intersection(words)
        else Role.SOURCE
        if SOURCE.intersection(words)
        else Role.TEXT
    )
    rest = _telling_words(title)
    language = language_of_tag(title) or language_of_name(" ".join(rest)) or language_of_tag("-".join(rest))
    # As in English (US).
    language = language or language_of_name(title.partition("(")[0].strip())
    # Translation 1 and Translation 2 are alternatives. Sentence 1 and Sentence 2 are not.
    group = f"{role.name} {' '.join(rest)}" if language or role is Role.TARGET else ""
    return Side(title, role, language, group)


def is_title(cell: str) -> bool:
    """Tells whether every word of a cell is usual in a title, or names a language."""
    if not (could_be_title(cell) and words_of(cell)):
        return False
    rest = [word for word in _telling_words(cell) if word not in ASIDE]
    name = cell.partition("(")[0].strip()
    if not rest or cell.casefold() == "no." or language_of_name(" ".join(rest)) or language_of_name(name):
        return True
    # A bare code is too often a word, but not en-GB, text_en or Source (EN).
    is_explained = len(rest) < len(words_of(cell)) or (len(rest) > 1 and " " not in cell)
    return is_explained and bool(language_of_tag("-".join(rest)))


def _telling_words(title: str) -> list[str]:
    return [word for word in words_of(title) if word not in _USUAL]
