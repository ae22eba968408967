"""Chooses the columns of the source and of the target."""

from collections.abc import Sequence

from metla_jax.corpus.tables.languages import is_variety, language_of_name, language_of_tag, usual_tag
from metla_jax.corpus.tables.options import Options, is_name
from metla_jax.corpus.tables.table import Notes, Role, Table
from metla_jax.errors import InputError, suggest
from metla_jax.text.normalising import normalise

Columns = list[int]  # One side: a column, and those of its alternatives.

_MOST_LISTED = 30


def choose_sides(table: Table, options: Options, notes: Notes, is_test_set: bool) -> tuple[Columns, Columns]:
    """Returns the source's columns and the target's, or raises `InputError` if the user must choose.

    In a test set, further columns are further references, unless they are in other languages.
    """
    if table.is_chosen:
        return [0], [1]
    chooser = _Chooser(table, notes.file)
    source = None if options.source is None else chooser.named(options.source, "--source")
    target = None if options.target is None else chooser.named(options.target, "--target")
    source = source or chooser.default_source(target or [])
    target = target or chooser.default_target(source, is_test_set and not options.reverse)
    if set(source) & set(target):
        raise chooser.lacks_a_side()
    sides = table.sides
    if any(side.title for side in sides) and not sides[-1].title and len(sides) - 1 not in source + target:
        for row in [row for row in table.rows if len(row.cells) == len(sides)][:_MOST_LISTED]:
            notes.add("this row has more cells than the header; the rest is left out", row.line)
    return source, target


def describe(table: Table, columns: Columns) -> str:
    """Names some columns for a message, by their titles or else by their numbers."""
    titles = dict.fromkeys(table.sides[at].title or f"column {at + 1}" for at in columns)
    return " and ".join(titles)


class _Chooser:
    def __init__(self, table: Table, file: str) -> None:
        self.table, self.sides, self.file = table, table.sides, file

    def named(self, column: str | int, option: str) -> Columns:
        if not is_name(column):
            if 1 <= int(column) <= len(self.sides):
                return [int(column) - 1]
            cause = f"{option} is {column}, but the columns go from 1 to {len(self.sides)}"
            raise InputError(cause, file=self.file)
        name = normalise(str(column)).casefold()
        titled = [at for at, s in enumerate(self.sides) if name in map(str.casefold, (s.title, *s.aliases))]
        found = titled or self._in_language(name)
        if not found:
            titles = [side.title for side in self.sides if side.title]
            remedy = suggest(str(column), titles) if titles else "Give its number."
            raise InputError(f"{option}: no column is titled '{column}'", remedy, file=self.file)
        groups = self._groups(found)
        # en-US in some rows and en-GB in others are one side.
        if len(groups) > 1 and not titled and self._meet(groups):
            raise self._ask(f"{option} {column} could mean several columns", groups, "Choose one")
        return found if not titled or len(groups) == 1 or not self._meet(groups) else groups[0]

    def default_source(self, taken: Columns) -> Columns:
        free = self._free(taken)
        marked = self._with_role(free, Role.SOURCE)
        if len(marked) > 1 and not self._are_one_language(marked):
            raise self._ask("several columns could be the source", self._free([]))
        if not free:
            raise self.lacks_a_side()
        return _joined(marked) or (self._with_role(free, Role.TEXT) or free)[0]

    def default_target(self, source: Columns, has_references: bool) -> Columns:
        free = self._free(source)
        is_turned = self.sides[source[0]].role is Role.TARGET
        marked = [] if is_turned else self._with_role(free, Role.TARGET)
        if not free:
            raise self.lacks_a_side()
        languages = [{self.sides[at].language for at in _joined(groups)} - {""} for groups in (marked, free)]
        if has_references and len(languages[1]) <= (not marked or len(languages[0])):
            return _joined(free)
        # An untitled column may hold what a stray separator has cut off.
        choices = marked + [group for group in free if not self.sides[group[0]].title] if marked else free
        if len(choices) > 1 and not self._are_one_language(choices):
            raise self._ask("there are more than two columns", self._free([]))
        return _joined(choices)

    def lacks_a_side(self) -> InputError:
        cause = "a source and a target need two different columns of text"
        listed = self._listed(self._groups(range(len(self.sides))))
        return InputError(cause, f"Check the file, --source and --target. It has {listed}.", file=self.file)

    def _in_language(self, name: str) -> Columns:
        tag = language_of_name(name) or usual_tag(name)
        known = [(at, side.language) for at, side in enumerate(self.sides) if side.language]
        same = [at for at, language in known if language == tag]
        varieties = [at for at, language in known if is_variety(language, tag)]
        wider = [at for at, language in known if is_variety(tag, language)]
        if same and varieties and not self._meet([same, varieties]):
            return same + varieties
        # A PO file, for one, does not state the language of its source.
        unstated = [at for at, side in enumerate(self.sides) if side.aliases and not side.language]
        is_unstated = language_of_tag(tag) and len(self._groups(unstated)) == 1
        return same or varieties or wider or (unstated if is_unstated else [])

    def _groups(self, columns: Sequence[int]) -> list[Columns]:
        groups: dict[str | int, Columns] = {}
        for at in columns:
            groups.setdefault(self.sides[at].group or at, []).append(at)
        return list(groups.values())

    def _free(self, taken: Columns) -> list[Columns]:
        texts = [at for at, side in enumerate(self.sides) if side.role is not Role.ASIDE]
        return [group for group in self._groups(texts) if not set(group) & set(taken)]

    def _with_role(self, groups: Sequence[Columns], role: Role) -> list[Columns]:
        return [group for group in groups if self.sides[group[0]].role is role]

    def _meet(self, groups: Sequence[Columns]) -> bool:
        """Tells whether some row has text in more than one of the groups."""
        return any(sum(any(map(row.cell, group)) for group in groups) > 1 for row in self.table.rows)

    def _are_one_language(self, groups: Sequence[Columns]) -> bool:
        languages = {self.sides[group[0]].language.partition("-")[0] for group in groups}
        return len(languages) == 1 and "" not in languages and not self._meet(groups)

    def _ask(self, cause: str, groups: Sequence[Columns], ask: str = "") -> InputError:
        """Points to the first row that has the rarest column, if that has no title."""
        rows, line = self.table.rows, None
        if untitled := [group[0] for group in groups if not self.sides[group[0]].title]:
            rarest = min(reversed(untitled), key=lambda at: sum(bool(row.cell(at)) for row in rows))
            row = next(row for row in rows if row.cell(rarest))
            line, ask = row.line, "Remove a stray separator, or choose two with --source and --target"
            listed = ", ".join(f"{at + 1} ('{row.cell(at)[:30]}')" for at, *_ in groups[:_MOST_LISTED])
        else:
            listed = self._listed(groups)
        return InputError(
            cause, f"{ask or 'Choose two with --source and --target'}: {listed}.", file=self.file, line=line
        )

    def _listed(self, groups: Sequence[Columns]) -> str:
        def shown(at: int) -> str:
            return self.sides[at].title or next(filter(None, (row.cell(at) for row in self.table.rows)), "")

        return ", ".join(f"{at + 1} ('{shown(at)[:30]}')" for at, *_ in groups[:_MOST_LISTED])


def _joined(groups: Sequence[Columns]) -> Columns:
    return [at for group in groups for at in group]
