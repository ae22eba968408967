"""The user's comments and fixed lines are carried over from one rules file to its successor."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from metla_jax.corpus.files.text_files import split_lines
from metla_jax.errors import InputError
from metla_jax.rules.document import PATTERNS, Document, read_rules
from metla_jax.rules.notation.lines import Line, Section

# The comments that a run writes and that change with the grammar. The others are found in the new file too.
_GENERATED_COMMENT = re.compile(
    r"# (For example: .*\(.*[)…]|For example: \(.*|Used by .* main dictionary\.$|The best so far of an)"
)


class LostLineError(InputError):
    """The new rules lack a fixed line."""


def carried_over(old: Document, rules: str) -> str:
    """Returns `rules`, with each line that had a comment written as it was, so long as it still holds.

    The comment of a line that has changed goes to the end of its section, with the line as it was. All
    patterns are kept as they are.
    """
    new = _Successor(rules)
    for section in (section for section in old.sections if section.title != PATTERNS):
        groups = defaultdict(list)
        for line in section.heading, *section.lines:
            groups[_key(line)].append(line)
        for group in groups.values():
            if any(line.comment or line.is_fixed or new.remarks(line.remarks) for line in group):
                new.take(section, group)
    return new.text(old.pattern_lines, old.last_remarks)


class _Successor:
    """Edits the text of the new rules, as the user's lines are taken into it."""

    def __init__(self, rules: str) -> None:
        self._texts = {number: [text] for number, text in enumerate(split_lines(rules), start=1)}
        self._generated = frozenset(split_lines(rules))
        self._added: dict[int, list[str]] = defaultdict(list)  # After the line of each number.
        self._struck: set[tuple[int, str]] = set()
        self._sections = {section.title: section for section in read_rules(rules, "the new rules").sections}
        self._places = {
            (s.title, _key(line)): line.number
            for s in self._sections.values()
            for line in (s.heading, *s.lines)
        }

    def text(self, patterns: Sequence[str], last_remarks: Iterable[str]) -> str:
        lines = [text for number, texts in self._texts.items() for text in (*texts, *self._added[number])]
        return "".join(
            f"{text}\n" for text in (*lines, *[""] * bool(patterns), *patterns, *self.remarks(last_remarks))
        )

    def remarks(self, texts: Iterable[str]) -> list[str]:
        """Returns those of the comments that the user wrote."""
        return [text for text in texts if text not in self._generated and not _GENERATED_COMMENT.match(text)]

    def take(self, section: Section, group: Sequence[Line]) -> None:
        """Takes over a group of old lines, all of which state one thing."""
        successor, place = (
            self._sections.get(section.title),
            self._places.get((section.title, _key(group[0]))),
        )
        end = successor.last_line.number if successor else len(self._texts)
        words = frozenset(word for line in group for word in line.members)
        lists = [line for line in successor.lines if line.members] if successor else []
        is_list = group[0].meaning[:1] == ("members",)
        if (place or (successor and is_list)) and words <= {word for line in lists for word in line.members}:
            self._strike(words, lists)
            shown = [text for line in group for text in (*self.remarks(line.remarks), _as_written(line))]
            if place and not is_list:
                self._texts[place] = shown
            else:
                self._added[end] += shown
        elif fixed := next((line for line in group if line.is_fixed and line is not section.heading), None):
            cause, remedy = "this fixed line could not be kept", "Take its mark away, or rewrite it."
            raise LostLineError(cause, remedy, file=fixed.file, line=fixed.number)
        else:
            self._added[end] += (
                t for line in group for t in (*self.remarks(line.remarks), f"# Was: {line.text.strip()}")
            )

    def _strike(self, words: frozenset[str], lists: Sequence[Line]) -> None:
        """Removes these words from the new lists, since the user's list stands for them."""
        self._struck |= {(line.number, word) for line in lists for word in words}
        for line in lists:
            spellings = zip(line.text[1:-1].split(), line.members, strict=True)
            left = [text for text, word in spellings if (line.number, word) not in self._struck]
            self._texts[line.number] = [f"{{{' '.join(left)}}}"] * bool(left)


def _key(line: Line) -> object:
    return line.meaning or line.tokens


def _as_written(line: Line) -> str:
    """Returns the line as it was, but moves a heading's mark 'fixed' to the lines that it covered.

    On the heading, the mark would fix the lines that were added too.
    """
    if line.meaning[:1] == ("heading",) and line.is_fixed:
        return re.sub(r"#\s*fixed\s*[:#]?", "#", line.text, count=1, flags=re.I).removesuffix("#").rstrip()
    if line.says_fixed or not line.is_fixed:
        return line.text
    stated = line.text.rsplit("#", line.comment.count("#"))[0]
    return f"{stated.rstrip()}  # fixed {line.comment}".rstrip()
