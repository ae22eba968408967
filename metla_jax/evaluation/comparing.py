"""Two texts are compared without their letter case and punctuation, but with every sign that is a letter."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from metla_jax.text.letters import learn_letters
from metla_jax.text.pieces import units
from metla_jax.text.tokens import fold, is_mark, tokenise

_APOSTROPHE = "'"
_AT_AN_EDGE = re.compile(r"^'|'$")
_INSIDE = re.compile(r"(?<=\S)'(?=\w)")
# English seldom has an apostrophe at a word's edge (the boys'), and Mayan languages often do.
_LEAST_EDGE_SHARE = 0.1


class Comparer(NamedTuple):
    """A comparer knows which signs are letters in one language. By default, none is."""

    never_quotes: str = ""  # These signs are letters even where they look like quotation marks.
    letters: str = ""
    only_at_edges: bool = False  # Whether an apostrophe inside a word parts it, as in l'eau.

    @classmethod
    def of(cls, references: Iterable[str]) -> "Comparer":
        """Finds the signs that the references use as letters, such as the apostrophe of Mayan ja'."""
        texts = list(map(fold, references))
        signs = learn_letters(texts).replace("-", "")
        tokens = (token for text in texts if _APOSTROPHE in text for token in tokenise(text, signs))
        with_apostrophe = [token for token in tokens if _APOSTROPHE in token]
        at_an_edge = sum(not is_mark(token) and bool(_AT_AN_EDGE.search(token)) for token in with_apostrophe)
        is_seldom = at_an_edge < _LEAST_EDGE_SHARE * len(with_apostrophe) and _APOSTROPHE not in signs
        return cls(signs, signs + _APOSTROPHE * (at_an_edge > 0 or not is_seldom), is_seldom)

    def plain(self, text: str) -> str:
        """Returns the words in lower case. Dotted and dotless i are merged, so any language's casing fits."""
        text = fold(text).replace("ı", "i")
        if any(sign in text for sign in self.letters):
            text = " ".join(token for token in tokenise(text, self.never_quotes) if not is_mark(token))
        text = _INSIDE.sub(" ", text) if self.only_at_edges else text
        kept = (c if c in self.letters or unicodedata.category(c)[0] != "P" else " " for c in text)
        return " ".join("".join(kept).split())

    def units(self, text: str) -> list[str]:
        """Returns the plain words or, in a script without spaces, their letters."""
        return [unit for word in self.plain(text).split() for unit in units(word)]
