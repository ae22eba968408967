"""Carrying the user's comments and fixed lines from one rules file over to its successor."""

from collections import defaultdict
from collections.abc import Sequence

from metla_jax.corpus.text import split_lines
from metla_jax.errors import InputError
from metla_jax.rules.document import Document, read_rules
from metla_jax.rules.notation import Line, Section

_OUR_REMARKS = "# For example: ", "# Used by ", "# The best so far of an unfinished run."


class LostLineError(InputError):
    """The new rules lack a fixed line."""


def carried_over(old: Document, rules: str) -> str:
    """`rules`, with each line that had a comment written as it was, so long as it still holds."""
    written, new = split_lines(rules), read_rules(rules, "the new rules")
    generated = frozenset(written)
    texts = {number: [text] for number, text in enumerate(written, start=1)}

    def shown(line: Line) -> list[str]:
        remarks = [
            text for text in line.remarks if text not in generated and not text.startswith(_OUR_REMARKS)
        ]
        if line.meaning[:1] == ("heading",) and line.is_fixed:  # It would fix the lines that were added, too.
            return [*remarks, line.text.rpartition("]")[0] + "]"]
        return [*remarks, _marked_fixed(line) if line.is_fixed else line.text]

    sections = {section.title: section for section in new.sections}
    for section in old.sections:
        successor = sections.get(section.title) or Section(section.heading, section.title)
        lines = [successor.heading, *successor.lines] if section.title in sections else []
        places = {_key(line): line.number for line in lines}
        groups = defaultdict(list)
        for line in section.heading, *section.lines:
            groups[_key(line)].append(line)
        for key, group in groups.items():
            if not any(line.comment or shown(line) != [line.text] for line in group):
                continue
            text = [part for line in group for part in shown(line)]
            if key in places:
                texts[places[key]] = text
            elif group[0].meaning[:1] == ("members",) and _takes_members(group[0], successor.lines, texts):
                texts[successor.lines[-1].number] += text
            elif section.title and any(line.is_fixed and line is not section.heading for line in group):
                raise LostLineError(
                    "this fixed line could not be kept",
                    "Take its mark away, or rewrite it.",
                    file=group[0].file,
                    line=group[0].number,
                )
    return "".join(f"{text}\n" for own in texts.values() for text in own if text != "{}")


def _marked_fixed(line: Line) -> str:
    if line.says_fixed:
        return line.text
    return (
        line.text.replace(line.comment, f"# fixed {line.comment}")
        if line.comment
        else f"{line.text}  # fixed"
    )


def _key(line: Line) -> object:
    return line.meaning or line.tokens


def _takes_members(old: Line, lines: Sequence[Line], texts: dict[int, list[str]]) -> bool:
    """If the new lists hold all the old list's words, it stands for them, and they leave the new lists."""
    lists = [line for line in lines if line.meaning[:1] == ("members",)]
    words = frozenset(old.members)
    if not lists or not words <= {word for line in lists for word in line.members}:
        return False
    for line in lists:
        spellings = line.text.strip("{}").split()
        line.text = (
            "{"
            + " ".join(s for s, word in zip(spellings, line.members, strict=True) if word not in words)
            + "}"
        )
        line.members = tuple(word for word in line.members if word not in words)
        if texts[line.number][0].startswith("{") and texts[line.number][0].endswith("}"):
            texts[line.number][0] = line.text
    return True
