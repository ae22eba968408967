"""Some orthographies use punctuation as letters: ! for a click, : for length, " for tone."""

from collections.abc import Sequence

import regex

from metla_jax.text.pieces import is_unspaced
from metla_jax.text.tokens import letter_signs

# For each sign: where only a letter could stand, where one might, and what translates it as punctuation.
_USES = {
    "!": (r"(?<![^\s(\"“])!\p{L}|\p{L}!+[\p{Ll}\p{Lo}]", r"\p{L}![.,]", "[!！]"),
    "?": (r"(?<![^\s(\"“])\?\p{L}|\p{L}\?[\p{Ll}\p{Lo}]", r"\p{L}\?[.,]", "[?？؟]"),
    ":": (r"[\p{L}\p{M}]:[\p{Ll}\p{Lo}]", r"[\p{L}\p{M}]:(?= ?[.,!?]|$| \p{Ll})", "[:：]"),
    '"': (
        r'[\p{L}\p{M}]"\p{L}',
        r'^(?!.*(?<!\w)"\w.*\S"(?!\w)).*(?:\p{L}"|"\p{L})',
        r"[\"'\p{Pi}\p{Pf}\p{Ps}]",
    ),
}
_FEWEST = 2
_LEAST_SURE_SHARE, _LEAST_POSSIBLE_SHARE = 0.03, 0.2  # Of the sentences. Less is a slip, or real punctuation.


def is_spelt_with_letters(word: str, letters: str) -> bool:
    """Tells whether a word has only letters and digits. An apostrophe or a hyphen may still mark a clitic."""
    return all(sign.isalnum() or (sign in letters and sign in _USES) for sign in word)


def learn_letters(sentences: Sequence[str], translations: Sequence[str] | None = None) -> str:
    """Finds all the signs that are letters in the sentences. One that their translations share is none."""
    signs = letter_signs(sentences)
    for sign, patterns in _USES.items():
        sure, possible, counterpart = map(regex.compile, patterns)
        holding = [at for at, text in enumerate(sentences) if sign in text and not is_unspaced(text)]
        if translations is not None:
            holding = [at for at in holding if not counterpart.search(translations[at])]
        for use, share in (sure, _LEAST_SURE_SHARE), (possible, _LEAST_POSSIBLE_SHARE):
            uses = sum(use.search(sentences[at]) is not None for at in holding)
            if sign not in signs and uses >= max(_FEWEST, share * len(sentences)):
                signs += sign
    return signs
