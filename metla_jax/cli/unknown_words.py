"""`translate` says which words it guessed at, and may ask about them (Juola 1995, §34)."""

import contextlib
import shutil
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

from metla_jax import InputError, Translator
from metla_jax.cli.options import tell
from metla_jax.corpus.files.decoding import decode
from metla_jax.corpus.files.replacing import replacing
from metla_jax.errors import counted
from metla_jax.rules.files import rules_file
from metla_jax.rules.notation.lines import NOTHING
from metla_jax.rules.notation.pieces import shown
from metla_jax.rules.tracing.novel import Novel
from metla_jax.rules.translator import load_text_rules, typical_words

_MOST_TOLD, _MOST_OFFERED = 20, 8


class Teller:
    """Names each copied word once, and after a screenful only counts them."""

    def __init__(self) -> None:
        self._is_unknown: dict[str, bool] = {}

    def tell(self, number: int, words: Iterable[str]) -> None:
        """Names the new ones among the copied words of line `number`. An unknown one is a `Novel`."""
        for word in (word for word in words if word not in self._is_unknown):
            if len(self._is_unknown) < _MOST_TOLD or sys.stdin.isatty():
                tell([f"line {number}: {_why_copied(word)}"])
            self._is_unknown[word] = isinstance(word, Novel)

    def finish(self) -> None:
        unknown = sum(self._is_unknown.values())
        if len(self._is_unknown) > _MOST_TOLD:
            known = len(self._is_unknown) - unknown
            tell([f"{unknown:,} different words were unknown. --ask adds them to the rules."] * bool(unknown))
            tell([f"{counted(known, 'known word')} had no translation."] * bool(known))


def _why_copied(word: str) -> str:
    if not isinstance(word, Novel):
        return f"'{shown(word)}' is known but has no translation, and is copied. Give it a line in the rules."
    guess = f" Its place is a guess: it is taken to be like '{word.like}'." * bool(word.like)
    return f"'{word}' is unknown, and is copied.{guess}"


class Asker:
    """Asks the user about each unknown word, and saves the answers in the rules file."""

    def __init__(self, grammar: Path, answers: BinaryIO) -> None:
        self._file, self._answers = rules_file(grammar).resolve(), answers
        self._passed: set[str] = set()
        self._has_ended = False

    @classmethod
    def on_the_terminal(cls, grammar: Path) -> "Asker":
        if sys.stdin.isatty():
            return cls(grammar, sys.stdin.buffer)
        # The sentences come through a pipe, and a person may still be there.
        with contextlib.suppress(OSError):
            return cls(grammar, Path("CONIN$" if sys.platform == "win32" else "/dev/tty").open("rb"))
        raise InputError(
            "--ask needs a terminal", "Leave it out, or add lines under [new words] in the rules."
        )

    def about(self, sentence: str, translator: Translator) -> Translator:
        """Asks about a sentence's unknown words, saves each answer at once, and returns a new translator."""
        for word in translator.unknown_words(sentence):
            guess = translator.unknown_words(sentence).get(word, "")
            if guess == "" or word in self._passed or self._has_ended:
                continue
            tell([f"'{word}' is unknown, in: {sentence}"])
            translator = self._learn(word, guess, translator)
            self._passed.add(word)
        return translator

    def _learn(self, word: str, guess: str | None, translator: Translator) -> Translator:
        offered = ", ".join(typical_words(translator)[:_MOST_OFFERED])
        default = f"takes '{guess}'" if guess else "for none"
        while True:
            like = self._answer(f"Which word is it like? For example: {offered}. Enter {default}: ")
            try:
                translator.with_word(word, word, like or guess)
                break
            except InputError as error:
                tell([str(error).partition(", line ")[2].partition(": ")[2] or str(error)])
        text = (
            ""
            if self._has_ended
            else self._answer(f"What is its translation? {NOTHING} or - for nothing, Enter to skip: ")
        )
        if not text:
            return translator
        # From the file as it is now, since it may be open in an editor.
        translator = load_text_rules(self._file, translator._rules_only).with_word(
            word, "" if text in (NOTHING, "-") else text, like or guess
        )
        self._save(translator.rules)
        tell([f"Saved in {self._file}, under [new words]."])
        return translator

    def _answer(self, question: str) -> str:
        print(question, end="", file=sys.stderr, flush=True)
        typed = self._answers.readline()
        self._has_ended |= not typed
        try:
            return decode(typed, "the answer", sys.getfilesystemencoding()).strip()
        except InputError as error:
            tell([str(error)])
            return self._answer(question)

    def _save(self, rules: str) -> None:
        """Replaces the rules file. Opening it for writing first respects a file that is read-only."""
        with self._file.open("r+b") as old:
            ending = "\r\n" if b"\r\n" in old.read() else "\n"
        with replacing(self._file) as file:
            file.write(rules.replace("\n", ending).encode())
            shutil.copymode(self._file, file.name)
