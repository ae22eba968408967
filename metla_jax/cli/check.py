"""`metla check` reviews a rules file, alone or beside sentence pairs."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from metla_jax import InputError
from metla_jax.cli.options import (
    BAD_INPUT,
    Grammar,
    TargetFile,
    reading_pairs,
    tell,
)
from metla_jax.cli.pairs import given_or_kept
from metla_jax.corpus.files.text_files import read_text
from metla_jax.corpus.tables.options import Options
from metla_jax.errors import counted
from metla_jax.rules.files import rules_file
from metla_jax.rules.inspection.dead_lines import dead_lines
from metla_jax.rules.inspection.faults import Fault, read_with_faults
from metla_jax.rules.tracing.explanation import Explainer
from metla_jax.rules.translator import keeps_pairs, load_text_rules

if TYPE_CHECKING:
    from metla_jax.evaluation.review import Change, Reviewed

_MOST_LISTED = 10
_VERDICTS = "broken", "further", "changed", "nearer", "mended"
_MORE = f"{'':8}… (--all lists them all)"
_NO_TEST = ". The examples make this no test of the rules: for that, name other pairs."


@reading_pairs
def check(
    grammar: Grammar,
    path: Annotated[
        Path | None, Argument(metavar="[CORPUS]", help="Pairs to try it on. By default, those of its run.")
    ] = None,
    target_file: TargetFile = None,
    against: Annotated[
        Path | None, Option(metavar="OLD", help="The rules as they were before an edit.")
    ] = None,
    every: Annotated[
        bool, Option("--all", help=f"List every line, and not {_MOST_LISTED} of a kind.")
    ] = False,
    *,
    options: Options,
) -> None:
    """Find the errors and the weak lines in a rules file, and the sentences that an edit changed."""
    from metla_jax.evaluation.edits import try_by_lines
    from metla_jax.evaluation.review import changes, review, users_of_lines

    file = rules_file(grammar)
    document = read_with_faults(read_text(file), str(file))
    if isinstance(document, list):
        print("\n".join(line for fault in document for line in _shown(fault, file)))
        tell([f"metla: {file}: {counted(len(document), 'error')}"])
        raise Exit(BAD_INPUT)
    folders = [file.parent, *([rules_file(against).parent] if against else [])]
    corpus, old = (
        given_or_kept(path, target_file, options, folders),
        load_text_rules(against) if against else None,
    )
    if old and not corpus:
        raise InputError("--against needs sentence pairs", "Name a corpus after the grammar.")
    explainer, dead = Explainer(document), dead_lines(document)

    def listed(title: str, notes: Mapping[int, str], most: int | None) -> None:
        print(f"{title}: {counted(len(notes), 'line')}")
        for number, note in list(notes.items())[:most]:
            print(f"{number:6}  {explainer.quoted(number)}" + f"\n{'':8}{note}" * bool(note))
        if most and len(notes) > most:
            print(_MORE)

    print(f"{file}: no errors.")
    listed("Can never fire", dead, None if every else _MOST_LISTED)
    if not corpus:
        return
    reviewed, most = review(explainer, corpus), None if every else 0 if old else _MOST_LISTED
    users, recalled = users_of_lines(explainer, reviewed), [s for s in reviewed if s.is_recalled]
    if recalled:
        print(
            f"Come back from the examples: {len(recalled):,} of {counted(len(reviewed), 'sentence')}. "
            "Each counts below for the lines that it bears out."
        )
    lone = {
        n: f"line {reviewed[places[0]].line}: {reviewed[places[0]].source}"
        for n, places in users.items()
        if len(places) == 1
    }
    listed(f"Rest on a single sentence of {corpus.name}", lone, most)
    listed(
        "Fire in none of its sentences",
        {n: "" for n, places in users.items() if not places and n not in dead},
        most,
    )
    right = sum(not sentence.distance for sentence in reviewed)
    print(f"Exactly right: {right:,} of {counted(len(reviewed), 'sentence')}" + _NO_TEST * bool(recalled))
    if recalled and path is None and not old:
        for text in _listed_misses([sentence for sentence in reviewed if sentence.distance], most):
            print(text)
    if old and against:
        print("\n".join(_listed_changes(f"Differ from {against}", list(changes(old, reviewed, corpus)))))
        if recalled and keeps_pairs(old):
            tried, found = try_by_lines(load_text_rules(against, rules_only=True), document, recalled, corpus)
            title = f"\nDiffer with --rules-only, as new sentences might, of {tried:,} that were tried"
            print("\n".join(_listed_changes(title, found, None if every else _MOST_LISTED)))


def _shown(fault: Fault, file: Path) -> Iterator[str]:
    """Yields the fault's message, its line, and a caret under its column."""
    from rich.cells import cell_len

    yield f"{file}, line {fault.line}, column {fault.column}: {fault.problem}"
    text = "".join(character if character.isprintable() else " " for character in fault.text)
    start = max(fault.column - 60, 0)
    yield f"    {text[start : start + 120]}"
    yield f"    {' ' * cell_len(text[start : fault.column - 1])}^"


def _listed_misses(missed: Sequence["Reviewed"], most: int | None) -> Iterator[str]:
    for sentence in missed[:most]:
        yield f"\nline {sentence.line}: {sentence.source}"
        yield f"  now:  {sentence.translation}\n  want: {sentence.reference}"
    if most and len(missed) > most:
        yield _MORE


def _listed_changes(title: str, found: Sequence["Change"], most: int | None = None) -> Iterator[str]:
    counts = Counter(change.verdict for change in found)
    kinds = ", ".join(f"{counts[verdict]:,} {verdict}" for verdict in _VERDICTS if counts[verdict])
    summary = counted(len(found), "sentence") + f" ({kinds})" * bool(kinds)
    yield f"{title}: {summary}"
    for verdict, before, now in sorted(found, key=lambda change: _VERDICTS.index(change.verdict))[:most]:
        yield f"\n{verdict}, line {now.line}: {now.source}"
        yield f"  was:  {before}\n  now:  {now.translation}"
        if now.distance:
            yield f"  want: {now.reference}"
    if most and len(found) > most:
        yield _MORE
