"""Sed scripts run between Apertium's tools. They do what `[writing]` says, and stand in for a tagger.

Each public function returns one script, whose first line says what it does.
"""

import re
from collections.abc import Mapping

from metla_jax.rules.exports.apertium.lexicon import JOINS_LEFT, JOINS_RIGHT, SILENCE, UNKNOWN, Lexicon, Unit
from metla_jax.rules.exports.apertium.rtx import file_of
from metla_jax.text.tokens import Sentence, is_question
from metla_jax.text.writing import Writing

START, END, QUESTION = "␂", "␃", "␅"  # The source dictionary has these as words.
_FROM, _TO, _CAPITAL, _ASIDE = "␎", "␏", "␁", "␆"
_FINAL = ".?!…;:。？！؟۔।"


def sentences(writing: Writing, lexicon: Lexicon) -> str:
    blank = "([][[:space:]]*)"  # The deformatter puts each line end in brackets.
    line = r"(.*[[:alnum:]](.*[^][[:space:]]|.*\\[][])?)"
    capital = "" if writing.always_capital else "[^[:alnum:]]*[[:upper:]]"
    lines = [
        "# Marks each sentence, and sets its capital and its final punctuation aside as blanks.",
        r"s/\.\[\]//g",
        r"s/\[[ \t]+\]/ /g",
        "s/’/'/g",
        rf"s/^{blank}{line}{blank}$/\1{_FROM}\2{_TO}\4/Mg",
        rf"s/([?!।؟۔]|\b[[:lower:]]\w+\.|\w{{4,}}\.) ([¿¡]?[[:upper:]])/\1{_TO} {_FROM}\2/g",
        rf"s/{_FROM}({capital})/[{_ASIDE}{_CAPITAL}]{_FROM}\1/g",
    ]
    for ending in dict.fromkeys([(), *((mark,) for mark in _FINAL), *writing.frames]):
        frame = writing.frames.get(ending)
        opening = _sed_replacement(lexicon.text(frame.opening)) if frame else r"\1"
        closing = _sed_replacement(lexicon.text(frame.ending if frame else ending))
        lines.append(
            _marking(
                "".join(f" ?{_sed_pattern(mark)}" for mark in ending),
                opening + (" " if frame and frame.opening else JOINS_RIGHT),
                f" {closing}" if closing else JOINS_LEFT,
                QUESTION if is_question(Sentence((), (), ending, "", "")) else END,
            )
        )
    lines.append(_marking(f" ?([^{_TO}]*)", rf"\1{JOINS_RIGHT}", rf"{JOINS_LEFT}\3", END))
    return file_of(*lines, f"s/[{_FROM}{_TO}]//g")


def _marking(ending: str, opening: str, closing: str, end: str) -> str:
    sought = f"{_FROM}([¿¡]*) ?([^{_TO}]*[^ {_FINAL}{_TO}]){ending}{_TO}"
    return rf"s/{sought}/[{_ASIDE}{opening}]{START} \2 {end}[{_ASIDE}{closing}]/g"


def analyses(unknown: Unit) -> str:
    return file_of(
        "# Keeps each word's one analysis, and makes a unit of each of its pieces.",
        r"s/\^([^/\\^]|\\.)*\//^/g",
        rf"s/\^\*(([^$\\]|\\.)*)\$/^{UNKNOWN}\1{unknown}$/g",
        r"s/>\+/>$ ^/g",
    )


def two_sides() -> str:
    return file_of(
        "# rtx-proc reads units with two sides, and writes them with one.",
        r"s/\^(([^$\\]|\\.)*)\$/^\1\/\1$/g",
    )


def exceptions(fixed: Mapping[str, str]) -> str:
    """Writes the script for words that bypass the dictionary. `fixed` has the lemma that each tag says."""
    word = r"\^([^$\\]|\\.)*"
    return file_of(
        "# Before the bilingual dictionary: patterns, new words, and words that are dropped or copied.",
        *(rf"s/{word}<{tag}>\$/^{lemma}<lit>$/g" for tag, lemma in fixed.items()),
        rf"s/{word}<(taken|covered|start|end)>\$//g",
        rf"s/\^{UNKNOWN}(([^<\\]|\\.)*)<[^$]*\$/\1/g",
    )


def targets() -> str:
    return "# Keeps the target's side of each unit.\n" + r"s/\^[^/^$]*\/([^<]*<t>)[^$]*\$/^\1$/g" + "\n"


def text(writing: Writing) -> str:
    return file_of(
        "# Joins affixes and punctuation to their words, and restores capitals.",
        rf"s/\[{_ASIDE}(([^]\\]|\\.)*)\]/\1/g",
        f"s/{SILENCE}//g",
        f"s/[ {JOINS_LEFT}{JOINS_RIGHT}]*[{JOINS_LEFT}{JOINS_RIGHT}] *//g",
        "s/  +/ /g",
        *[rf"s/{_CAPITAL}([^[:alnum:]]*)i/\1İ/g"] * writing.target_dotless_i,
        rf"s/{_CAPITAL}([^[:alnum:]]*)([[:alpha:]])/\1\u\2/g",
        f"s/{_CAPITAL}//g",
    )


def _sed_pattern(text: str) -> str:
    return re.sub(r"[].[*+?(){}|^$\\/]", r"\\\g<0>", text)


def _sed_replacement(text: str) -> str:
    """Escapes a text for the stream, and then for the right side of a substitution in sed."""
    return re.sub(r"[\\/&]", r"\\\g<0>", re.sub(r"[][\\/^$@<>{}]", r"\\\g<0>", text))
