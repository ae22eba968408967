"""The text of a rules file is edited here line by line, so that all else stays as it was written."""

from collections.abc import Iterable, Sequence

from metla_jax.corpus.files.text_files import split_lines
from metla_jax.rules.notation.lines import Line, Section


class RulesText:
    """Holds a rules file's text and the `sections` that were read from it, whose line numbers stay valid."""

    def __init__(self, rules: str, sections: Sequence[Section]) -> None:
        self.sections = sections
        self._written = dict(enumerate(split_lines(rules), start=1))
        self._texts = {number: [text] for number, text in self._written.items()}
        self._appended: list[str] = []

    def __str__(self) -> str:
        texts = (*(text for texts in self._texts.values() for text in texts), *self._appended)
        return "\n".join(texts).rstrip("\n") + "\n"

    def lines(self, title: str) -> Sequence[Line]:
        """Returns the lines that the section had at first."""
        return section.lines if (section := self._section(title)) else ()

    def replace(self, line: Line, text: str) -> None:
        """Replaces what a line states, perhaps by nothing, and keeps its comment."""
        kept = "  ".join(filter(None, (text, line.comment)))
        self._texts[line.number] = [kept] if kept else []

    def add(self, title: str, texts: Sequence[str], guide: Iterable[str] = ()) -> None:
        """Adds lines at the end of a section. A missing one is made, with `guide` under its heading."""
        if section := self._section(title):
            self._texts[section.last_line.number] += texts
        elif texts:
            self._appended += ["", f"[{title}]", *guide, *texts]

    def remove_section(self, title: str) -> None:
        """Removes a section with its comments, and with those that follow it before an empty line."""
        if section := self._section(title):
            headings = {other.heading.number for other in self.sections}
            end = section.last_line.number + 1
            while end not in headings and self._written.get(end, "").strip():
                end += 1
            end += not self._written.get(end, "").strip()
            self._texts |= {number: [] for number in range(section.heading.number, end)}
            self.sections = [other for other in self.sections if other is not section]

    def remove_comments(self, beginning: str) -> int:
        """Removes the lines of comment that begin in this way, and counts them."""
        found = [n for n, texts in self._texts.items() if texts and texts[0].lstrip().startswith(beginning)]
        self._texts |= {number: self._texts[number][1:] for number in found}
        return len(found)

    def _section(self, title: str) -> Section | None:
        return next((section for section in self.sections if section.title == (title,)), None)
