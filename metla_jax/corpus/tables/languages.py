"""Recognises the names and codes of languages that people write above a column, from Unicode's CLDR."""

import functools
import re
from collections.abc import Mapping

# Names are recognised in these languages.
_LOCALES = (
    "en",
    "fr",
    "es",
    "pt",
    "de",
    "it",
    "nl",
    "pl",
    "ru",
    "tr",
    "id",
    "sw",
    "ar",
    "ur",
    "hi",
    "zh",
    "ja",
)
_OTHER_NAMES = {"bengali": "bn", "farsi": "fa", "mandarin": "zh", "maori": "mi", "castellano": "es"}
_TAG = re.compile(r"([a-z]{2,3})((?:[-_](?:[a-z]{2}|[a-z]{4}|\d{3}|x[-_]\w+|fonipa))*)")


def language_of_name(name: str) -> str:
    """Returns the code of the language with that name, or an empty string."""
    name = name.casefold()
    return _OTHER_NAMES.get(name) or next(filter(None, (_codes(locale).get(name) for locale in _LOCALES)), "")


def language_of_tag(tag: str) -> str:
    """Spells a tag in one way: eng and EN are en, and pt_BR is pt-br. An unknown code gives ''."""
    from babel.core import get_global

    if not (found := _TAG.fullmatch(tag.lower())):
        return ""
    code = get_global("language_aliases").get(found[1], found[1]) if len(found[1]) == 3 else found[1]
    code = "tl" if code == "fil" else code
    return code + found[2].replace("_", "-") if code in _names("en") else ""


def usual_tag(tag: str) -> str:
    """Spells in one way a tag that a file states to be a language's, whether it is known or not."""
    return language_of_tag(tag.strip()) or tag.strip().lower().replace("_", "-")


def is_variety(tag: str, of: str) -> bool:
    """Tells whether a tag narrows another, as pt-br does pt."""
    return tag.startswith(f"{of}-")


@functools.cache
def _names(locale: str) -> Mapping[str, str]:
    from babel import Locale

    return dict(Locale(locale).languages)


@functools.cache
def _codes(locale: str) -> Mapping[str, str]:
    return {name.casefold(): usual_tag(code) for code, name in _names(locale).items()}
