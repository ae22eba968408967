"""Three dictionaries lead from words to lemmas, from lemmas to the target's, and from those to text."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import NamedTuple

import regex

from metla_jax.rules.interpreter import Phrase
from metla_jax.text.joining import touches
from metla_jax.text.pieces import GLUE, letters
from metla_jax.text.tokens import is_mark
from metla_jax.text.writing import Writing

JOINS_LEFT, JOINS_RIGHT, SILENCE = "⇤", "⇥", "␀"  # The last stage acts on these, and removes them.
UNKNOWN = "¤"  # Begins the lemma of a word that is copied.


class Unit(NamedTuple):
    """Apertium's stream is made of these lexical units."""

    lemma: str
    tags: tuple[str, ...]

    def __str__(self) -> str:
        return self.lemma + "".join(f"<{tag}>" for tag in self.tags)


class Names:
    """Gives each key a readable name that needs no escaping in Apertium, and differs in more than case."""

    def __init__(self, prefix: str = "") -> None:
        self._prefix, self._names, self._taken = prefix, dict[object, str](), set[str]()

    def __call__(self, key: object, text: str | None = None) -> str:
        if key not in self._names:
            slug = self._prefix + regex.sub(r"[^\p{L}\p{M}\d]", "_", (text or str(key)).lower())[:40]
            slug = slug if slug[:1].isalpha() else f"x{slug}"
            numbered = (f"{slug}_{number}" for number in itertools.count(2))
            self._names[key] = next(
                name for name in itertools.chain([slug], numbered) if name not in self._taken
            )
            self._taken.add(self._names[key])
        return self._names[key]


class Lexicon:
    """Gathers the words' analyses and translations, and writes them as the three dictionaries."""

    def __init__(self, writing: Writing) -> None:
        self.lemma = Names()
        self.analyses: dict[str, Sequence[Unit]] = {}  # By the text in a sentence.
        self._writing, self._target_lemma = writing, Names()
        self._translations: dict[Unit, Phrase] = {}
        self._literal = Names("say_")

    def translate(self, word: str, tags: Iterable[str], said: Phrase) -> None:
        """Enters what a word says under these tags. A unit takes the entry that has most of its tags."""
        self._translations[Unit(self.lemma(word), ("w", *tags))] = said

    def literal(self, said: Phrase) -> str:
        """Enters a phrase that is said for no single word, and returns its lemma."""
        lemma = self._literal(said, " ".join(said) or "nothing")
        self._translations[Unit(lemma, ("lit",))] = said
        return lemma

    def text(self, said: Phrase) -> str:
        """Spells a phrase, with a sign wherever a piece joins its neighbour."""

        def marked(piece: str) -> str:
            left, right = touches(letters(piece), self._writing.spaced, self._writing.unspaced, [])
            left, right = left or piece.startswith(GLUE), right or piece.endswith(GLUE)
            return JOINS_LEFT * left + letters(piece) + JOINS_RIGHT * right

        return " ".join(map(marked, said))

    def files(self) -> dict[str, str]:
        """Returns the text of each dictionary, by its file's name."""

        def target(said: Phrase) -> Unit:
            return Unit(self._target_lemma(said, " ".join(said) or "nothing"), ("t",))

        def is_sign(text: str) -> bool:
            return is_mark(text) or (len(text) == 1 and not text.isalnum())

        words = [(text, units) for text, units in self.analyses.items() if not is_sign(text)]
        signs = [(text, units) for text, units in self.analyses.items() if is_sign(text)]
        inside = {c for text, _ in words for c in text if c in "'-" or not (is_sign(c) or c == " ")}
        phrases = dict.fromkeys(self._translations.values())
        return {
            "source.dix": _dix({"standard": words, "inconditional": signs}, "".join(sorted(inside | {"'"}))),
            "bilingual.dix": _dix(
                {"standard": [([u], [target(said)]) for u, said in self._translations.items()]}
            ),
            "target.dix": _dix(
                {"standard": [(self.text(said) or SILENCE, [target(said)]) for said in phrases]}
            ),
        }


Side = str | Sequence[Unit]
TagsOf = Callable[[str | None], tuple[str, ...]]  # A source word's tags; those of an unknown one for None.


def _dix(sections: dict[str, Sequence[tuple[Side, Side]]], alphabet: str = "") -> str:
    def xml(side: Side) -> str:
        if isinstance(side, str):
            return escape(side, quote=False).replace(" ", "<b/>")
        return "<j/>".join(unit.lemma + "".join(f'<s n="{tag}"/>' for tag in unit.tags) for unit in side)

    sides = [side for entries in sections.values() for entry in entries for side in entry]
    tags = sorted({tag for side in sides if not isinstance(side, str) for unit in side for tag in unit.tags})
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        "<dictionary>",
        f"  <alphabet>{escape(alphabet, quote=False)}</alphabet>",
    ]
    lines += ["  <sdefs>", *(f'    <sdef n="{tag}"/>' for tag in tags), "  </sdefs>"]
    for kind, entries in ((kind, entries) for kind, entries in sections.items() if entries):
        lines.append(f'  <section id="{"main" if kind == "standard" else "signs"}" type="{kind}">')
        lines += (f"    <e><p><l>{xml(left)}</l><r>{xml(right)}</r></p></e>" for left, right in entries)
        lines.append("  </section>")
    return "\n".join([*lines, "</dictionary>", ""])
