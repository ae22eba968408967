"""Learning leaves these files in a project. All can be made again from the answers."""

import contextlib
import hashlib
import json
from collections.abc import Iterator, Mapping
from itertools import count
from pathlib import Path

from metla_jax.corpus.files.locking import locked
from metla_jax.corpus.files.replacing import replacing
from metla_jax.elicit.answers import Question
from metla_jax.rules.files import RULES_FILE

PATTERNS, HINTS, MODEL = "patterns.rules", "hints.toml", "model.rules"
# The sentences to ask next, by the patterns and by the chains.
DOUBTS, DISPUTES = "doubts.json", "disputes.json"
_WRITTEN = "written.txt"  # The hashes of the last two grammars, since a kill may come between the two writes.
_RANKING_VERSION = 1
_WARNING = "# Rewritten after each answer. For rules to edit, run: metla train PROJECT -o RUN\n"


class Learned:
    """It reads and writes a project's learned files, which several processes share."""

    def __init__(self, project: Path) -> None:
        self.folder, self.grammar = project / "learned", project / RULES_FILE

    def write(self, name: str, text: str) -> Path:
        with self._locked():
            _write(self.folder / name, text)
        return self.folder / name

    def read(self, name: str) -> str:
        """Returns a file's text, or an empty string if it is missing or unreadable."""
        with contextlib.suppress(OSError, UnicodeError):
            return (self.folder / name).read_text(encoding="utf-8")
        return ""

    def write_ranking(self, name: str, ranking: Mapping[Question, float]) -> None:
        rows = [[*question, round(figure, 3)] for question, figure in ranking.items()]
        self.write(name, json.dumps({"format": _RANKING_VERSION, "ranking": rows}, ensure_ascii=False))

    def ranking(self, name: str) -> dict[Question, float]:
        """Returns a stored ranking, best first, or an empty one if the file cannot be used."""
        with contextlib.suppress(ValueError, LookupError, TypeError):
            if (stored := json.loads(self.read(name)))["format"] == _RANKING_VERSION:
                return {Question(text, context): float(figure) for text, context, figure in stored["ranking"]}
        return {}

    def write_grammar(self, rules: str) -> Path | None:
        """Writes the project's rules. If the last ones were edited, it keeps them and returns their path."""
        first, rest = rules.split("\n", 1)
        text, kept = f"{first}\n{_WARNING}{rest}", None
        with self._locked():
            before = _hash(self.grammar.read_bytes()) if self.grammar.exists() else ""
            if before and before not in self.read(_WRITTEN).split():
                names = (self.grammar.with_stem(f"grammar-edited-{number}") for number in count(1))
                kept = self.grammar.rename(next(name for name in names if not name.exists()))
            _write(self.folder / _WRITTEN, f"{'' if kept else before} {_hash(text.encode())}\n")
            _write(self.grammar, text)
        return kept

    @contextlib.contextmanager
    def _locked(self) -> Iterator[None]:
        self.folder.mkdir(exist_ok=True)
        cause = "another process is writing the learned files"
        with locked(self.folder, cause, "Try again.", patience=60):
            yield


def _write(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode())


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
