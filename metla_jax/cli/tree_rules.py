"""`explain` and `evaluate` come here for rules that were learned from trees."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from metla_jax.cli.options import tell
from metla_jax.corpus.files.opening import name_of
from metla_jax.corpus.reading import Case, cases_as_written, cases_of, read_pairs
from metla_jax.corpus.tables.options import Options
from metla_jax.errors import InputError, counted

if TYPE_CHECKING:
    from metla_jax.trees.treebanks.sentence import Sentence


def explain_trees(run: Path, text: str, in_json: bool) -> None:
    """Prints the explanation of `text`: a sentence, a tree, or the name of a file with either."""
    from metla_jax.trees.explaining import explanation_text
    from metla_jax.trees.translator import deep_recursion, load_trees
    from metla_jax.trees.treebanks.reading import read_lines

    translator = load_trees(run)
    is_file = text == "-" or text.endswith(".conllu") or (len(text.encode()) < 250 and Path(text).is_file())
    lines, name = (read_lines(text), name_of(text)) if is_file else (text.split("\n"), "the sentence")
    explanations = list(map(translator.explain, translator.read_inputs(lines, name)))
    with deep_recursion():
        if in_json:
            print(
                json.dumps(
                    explanations[0] if len(explanations) == 1 else explanations, indent=2, ensure_ascii=False
                )
            )
        else:
            print("\n\n".join("\n".join(explanation_text(explanation)) for explanation in explanations))


def tree_cases(test: Path, target_file: Path | None, options: Options, standard: bool) -> list[Case]:
    """Reads test trees, with their translations as trees, lines or pairs. A file of pairs gives no cases."""
    from metla_jax.trees.translator import deep_recursion

    with deep_recursion():
        return _cases(test, target_file, options, standard)


def _cases(test: Path, target_file: Path | None, options: Options, standard: bool) -> list[Case]:
    from metla_jax.corpus.files.opening import read_file
    from metla_jax.corpus.formats.workbook import is_workbook
    from metla_jax.trees.treebanks.pairing import paired
    from metla_jax.trees.treebanks.reading import holds_trees, read_lines, treebank_of

    is_text = str(test) != "-" and test.is_file() and not is_workbook(read_file(test))
    if not (is_text and holds_trees(lines := read_lines(test, options.encoding))):
        return []
    source = treebank_of(lines, name_of(test))
    if target_file is None:
        raise InputError(
            "these trees have no translations",
            "Name a second file with them, as trees or as lines.",
            file=test,
        )
    references: list[tuple[str, ...]]
    if holds_trees(lines := read_lines(target_file, options.encoding)):
        source, target, warnings = paired(source, treebank_of(lines, name_of(target_file)))
        tell(warnings)
        references = [(sentence.text,) for sentence in target.sentences]
    else:
        references = _references(source.sentences, target_file, options, standard) or [
            (line,) for line in lines if line.strip()
        ]
    if len(references) != len(source.sentences):
        count = counted(len(source.sentences), "tree")
        cause = f"this file has {counted(len(references), 'line')}, for {count} in {test}"
        raise InputError(cause, "Give each tree one line.", file=target_file)
    trees: list[Any] = list(source.sentences)  # A tree translator takes them wherever it takes text.
    return list(map(Case, trees, references))


def _references(
    sentences: "Sequence[Sentence]", file: Path, options: Options, standard: bool
) -> list[tuple[str, ...]]:
    """Finds each tree's references in a file of pairs. The list is empty if the file has plain lines."""
    from metla_jax.evaluation.comparing import Comparer

    try:
        cases = (cases_as_written if standard else cases_of)(
            read_pairs(file, None, options, is_test_set=True).corpus
        )
    except InputError:
        if options != Options(encoding=options.encoding):
            raise
        return []
    said = {Comparer().plain(case.source).replace(" ", ""): case.references for case in cases}
    found = [said.get(Comparer().plain(sentence.text).replace(" ", ""), ()) for sentence in sentences]
    if all(found) or (not any(found) and len(cases) < len(sentences)):
        return list(filter(None, found))
    missing = sentences[found.index(())]
    remedy = "Give each tree a pair, or give the translations alone. --reverse swaps the sides."
    raise InputError(f"no pair has the sentence '{missing.text[:60]}'", remedy, file=file)
