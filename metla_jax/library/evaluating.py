"""`evaluate` scores a translator on test pairs."""

import logging
import os
from collections.abc import Iterable, Sequence
from typing import Any

from metla_jax.corpus.files.opening import PathLike
from metla_jax.corpus.pairs import Corpus, as_corpus
from metla_jax.corpus.reading import Case, cases_as_written, cases_of, read_pairs
from metla_jax.corpus.tables.options import Options
from metla_jax.errors import check_flag, check_path, check_type
from metla_jax.rules.translator import Translator

log = logging.getLogger("metla_jax")

_CONLLU_TABS = 9  # On each word's line.


def evaluate(
    translator: Translator,
    pairs: Corpus | Iterable[tuple[str, str | Sequence[str]]] | PathLike,
    *,
    standard: bool = False,
    tokenize: str | None = None,
) -> dict[str, Any]:
    """Scores a translator beside a word-for-word baseline, as `metla evaluate` does.

    Args:
        translator: What `train`, `train_trees` or `load` returned.
        pairs: `(source, reference)` pairs, a `Corpus`, or a test file. A reference may be a list of them.
            For tree rules, a source may be a tree in CoNLL-U or in brackets.
        standard: Whether to give sacreBLEU's default scores, on the text as it is and with a segment for
            each row. Otherwise letter case and punctuation are ignored, and a source that comes several times
            is one sentence with several references.
        tokenize: sacreBLEU's tokenizer for the standard BLEU. By default it is `zh` for Chinese, `char` for
            other scripts without spaces, and `13a` for the rest.

    Returns:
        The data that `metla evaluate --json` prints. `grammar` and `baseline` each have `exact`,
        `edit_distance`, `chrf` and `bleu`, and `signatures` says how they were measured.

    Raises:
        InputError: There are no pairs, or the file cannot be read.

    Examples:
        >>> scores = evaluate(translator, [("The dog.", "El perro."), ("The cat.", "El gato.")])
        >>> scores["sentences"], scores["grammar"]["exact"], scores["baseline"]["exact"]
        (2, 50.0, 0.0)
    """
    from metla_jax.evaluation.scores import Scorer

    check_type("translator", translator, Translator, "a Translator", "Open the rules with load.")
    check_type("tokenize", tokenize, str | None, "a tokenizer's name")
    check_flag("standard", standard)
    cases = _cases(pairs, standard)
    if len(set(cases)) > len({case.source for case in cases}):
        log.warning(
            "Some rows have one source and different references, and the standard scores take each row alone."
            " To count them as alternatives, put them on one row, in further columns."
        )
    scorer, baseline = Scorer(cases, standard, tokenize), translator._word_for_word()
    return {
        "sentences": len(cases),
        "grammar": scorer.score(translator)._asdict(),
        "baseline": scorer.score_texts(baseline.translate(case.source) for case in cases)._asdict(),
        "baseline_dictionary": baseline.kind,
        "signatures": scorer.signatures,
    }


def _cases(pairs: Any, standard: bool) -> list[Case]:
    to_cases = cases_as_written if standard else cases_of
    if isinstance(pairs, str | os.PathLike):
        check_path("pairs", pairs)
        return to_cases(read_pairs(pairs, None, Options(), is_test_set=True).corpus)
    if isinstance(pairs, Corpus) or not isinstance(pairs, Iterable):
        return to_cases(as_corpus(pairs))
    listed = list(pairs)
    if listed and all(isinstance(pair, Case) for pair in listed):  # The command has read them from treebanks.
        return listed
    rows = [(row, _references(row)) for row in listed]
    if any(found and (len(row) > 2 or not isinstance(row[1], str)) for row, found in rows):
        if standard and all(found for _, found in rows):
            return [Case(row[0], found) for row, found in rows]
        listed = [pair for row, found in rows for pair in [(row[0], text) for text in found] or [row]]
    corpus = as_corpus(listed)
    # A corpus has each source on one line, and CoNLL-U needs its tabs and line breaks.
    given = {source: listed[number - 1][0] for (source, _), number in zip(corpus, corpus.lines, strict=True)}
    return [
        case._replace(source=given[case.source]) if given[case.source].count("\t") >= _CONLLU_TABS else case
        for case in to_cases(corpus)
    ]


def _references(row: object) -> tuple[str, ...]:
    """Returns all that follow a row's source, or none if it is not a row of strings."""
    if not isinstance(row, tuple | list) or len(row) < 2:
        return ()
    found = tuple(row[1] if len(row) == 2 and isinstance(row[1], tuple | list) else row[1:])
    return found if all(isinstance(text, str) for text in (row[0], *found)) else ()
