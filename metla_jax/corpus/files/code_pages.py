"""Finds the legacy code page of some bytes, where only one reading spells the words of a language.

Statistical detectors always name a winner, and on a few sentences it is often the wrong one. So they only
supply the suggestion in a refusal.
"""

from collections import Counter

import regex

_LATIN_PAGES = (
    "cp1252",
    "cp1250",
    "cp1254",
    "cp1257",
    "iso8859-15",
    "iso8859-2",
    "iso8859-3",
    "mac-roman",
    "cp850",
    "cp852",
)
# The letters that each language adds to ASCII.
_ALPHABETS = {
    "Albanian": "çë",
    "Catalan": "àçéèíïóòúü",
    "Croatian": "čćđšž",
    "Czech": "áčďéěíňóřšťúůýž",
    "Danish": "åæøé",
    "Dutch": "éèëïöü",
    "Esperanto": "ĉĝĥĵŝŭ",
    "Estonian": "äõöüšž",
    "French": "àâçéèêëîïôœùûü",
    "German": "äöüßé",
    "Hungarian": "áéíóöőúüű",
    "Icelandic": "áæðéíóöúýþ",
    "Italian": "àéèìòóù",
    "Latvian": "āčēģīķļņšūž",
    "Lithuanian": "ąčėęįšūųž",
    "Polish": "ąćęłńóśźż",
    "Portuguese": "áàâãçéêíóôõú",
    "Romanian": "ăâîşţ",
    "Slovak": "áäčďéíľňóôšťúýž",
    "Spanish": "áéíñóúü",
    "Swedish": "åäöé",
    "Turkish": "âçğıîöşûü",
}
_FAULTY_SHARE = 0.03  # They may be foreign names.
_SAMPLE = 20_000  # Words.
_SIGNS = "‘’‚“”„«»–—…¿¡€£°©®™§·•×ºª\u00a0\u00ad"
_WORD = regex.compile(rb"[A-Za-z\x80-\xff]+")
_NO_SPELLING = regex.compile(
    r"""\p{Ll}[\p{Lu}--\p{ASCII}] | [\p{Lu}--\p{ASCII}]\p{Lu}\p{Ll} | \p{Lu}[\p{Lu}--\p{ASCII}]\p{Ll}
    | \p{Lu}{2}[\p{Ll}--\p{ASCII}--ß] | \p{L}[‚“”„«»¿¡€£°©®™§•×ºª]\p{L} | \p{L}[¿¡£©§•]
    | (?i: \b[\p{L}--\p{ASCII}]{3,}\b | ń[aeiouáéíóú] | [aeoy]è | è[aeiou] | \bè[^r\W]
      | (?<![aeiouyáéěíóúůý])č(?![aeiouyáéěíóúůýlrtnk]) | \bę | ăo | \b[čćęěňřšžłńśźż]\b | ì[aeiou]
      | [ģķ](?![aeiouāēīū]) | \b[\p{L}--\p{ASCII}]{2}\b(?<!üç|üş|öç|çà|ää|šī|þú|þó|þá) | ·(?!l) )""",
    regex.VERSION1 | regex.VERBOSE,
)


def only_reading(data: bytes) -> str | None:
    """Returns the code page whose words are plausible, and more so than any other words, or else None."""
    ranked = _plausible(_odd_words(data))
    return ranked[0][1] if len(ranked) == 1 or (ranked and ranked[0][0] < ranked[1][0]) else None


def suggestions(data: bytes) -> str:
    """Shows some words of the file in the likeliest code pages, for a person who knows the language."""
    import charset_normalizer

    words = _odd_words(data)
    guesses = [match.encoding for match in charset_normalizer.from_bytes(data[:100_000])]
    plausible = [page for _, page in _plausible(words)]
    shown: dict[str, str] = {}
    for page in *plausible, *guesses[:2], "cp1252", "cp1251":
        sample = b" ".join(words[:4]).decode(page, errors="replace")[:30]
        if sample.isprintable():
            shown.setdefault(sample, page)
    return ", ".join(f"{page} gives '{sample}'" for sample, page in list(shown.items())[:4])


def _odd_words(data: bytes) -> list[bytes]:
    words: dict[bytes, None] = {}
    for line in (line for line in data.splitlines() if not line.isascii()):
        words |= dict.fromkeys(word for word in _WORD.findall(line) if not word.isascii())
        if len(words) > _SAMPLE:
            break
    return list(words)


def _plausible(words: list[bytes]) -> list[tuple[int, str]]:
    """Lists (faults, page), the best first. Pages that give the same words count as one."""
    readings: dict[str, str] = {}
    for page in _LATIN_PAGES:
        readings.setdefault(b" ".join(words).decode(page, errors="replace"), page)
    ranked = []
    for text, page in readings.items():
        odd = Counter(
            letter for letter in text.replace("İ", "ı").lower() if letter > "~" and letter not in _SIGNS
        )
        known = max(sum(odd[letter] for letter in alphabet) for alphabet in _ALPHABETS.values())
        faults = odd.total() - known + len(_NO_SPELLING.findall(text))
        if "\ufffd" not in text and faults <= _FAULTY_SHARE * odd.total():
            ranked.append((faults, page))
    return sorted(ranked, key=lambda reading: reading[0])
