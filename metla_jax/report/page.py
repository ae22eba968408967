"""The report's parts are put together here, and written as one file."""

import base64
import hashlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from metla_jax.corpus.files.replacing import replacing
from metla_jax.corpus.pairs import Corpus
from metla_jax.errors import InputError
from metla_jax.evaluation.review import comparer_of, review
from metla_jax.report.needs import needs
from metla_jax.report.sentences import page_data
from metla_jax.rules.document import Document
from metla_jax.rules.engine import without_examples
from metla_jax.rules.files import read_document
from metla_jax.rules.interpreter import Remembering
from metla_jax.rules.model import WordList
from metla_jax.rules.notation.pieces import shown
from metla_jax.rules.tracing.explanation import Explainer
from metla_jax.training.run.folder import HISTORY_FILE, SUMMARY_FILE, SUMMARY_VERSION
from metla_jax.training.run.progress import read_history
from metla_jax.training.run.run_data import read_run_data, read_versioned

REPORT_FILE = "report.html"
_GENERATOR_TAG = b'<meta name="generator" content="metla-jax">'
_ILLUSTRATION = "# For example: "


def write_report(run: Path, corpus: Corpus | None) -> tuple[Path, list[str]]:
    """Writes the page, and returns its file and why any part is missing from it.

    Without a corpus, the page shows the pairs that the run keeps.
    """
    if (file := run / REPORT_FILE).exists() and _GENERATOR_TAG not in file.read_bytes()[:1000]:
        raise InputError("this file is not a report of metla's", "Move it away first.", file=file)
    explainer, gaps = Explainer(read_document(run)), list[str]()
    document, data = explainer.document, read_run_data(run)
    holds_pairs = isinstance(document.grammar, Remembering)
    corpus = corpus or (data.corpus if data else None)
    reviewed = review(explainer, corpus) if corpus else []
    comparer = comparer_of(corpus or ())
    if not corpus:
        gaps.append(
            "This run does not keep its pairs. To see the sentences, name them: metla report RUN CORPUS."
        )
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["figure"] = lambda number: f"{number:,}" if isinstance(number, int) else number
    templates.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    script = Path(__file__).with_name("templates").joinpath("report.js").read_text(encoding="utf-8")
    page = templates.get_template("report.html").render(
        name=run.resolve().name,
        model=document.model_name,
        order_note=document.model.order_note,
        corpus=corpus and Path(corpus.name).name,
        sentences=len(reviewed),
        exact=sum(not sentence.distance for sentence in reviewed),
        summary=read_versioned(run / SUMMARY_FILE, SUMMARY_VERSION) if (run / SUMMARY_FILE).exists() else {},
        charts=_charts(run, data.energies if data else {}, not holds_pairs, gaps),
        recalled=sum(sentence.is_recalled for sentence in reviewed),
        holds_pairs=holds_pairs,
        lists=_word_lists(document, not holds_pairs),
        affixes=_stated(explainer, "affix"),
        order=_stated(explainer, "order"),
        needs=needs(reviewed, comparer, without_examples(document).grammar.translated),
        data=page_data(explainer, reviewed, comparer),
        gaps=gaps,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    with replacing(file) as written:
        written.write(page.encode(errors="replace"))
    return file, gaps


def _charts(
    run: Path, energies: Mapping[str, Sequence[float]], has_errors: bool, gaps: list[str]
) -> Sequence[Any]:
    """Draws the charts or, if Matplotlib is missing, says so in `gaps`."""
    history = read_history(run / HISTORY_FILE) if (run / HISTORY_FILE).exists() else {}
    if not (history or energies):
        return []
    try:
        from metla_jax.report.charts import charts
    except ModuleNotFoundError:
        gaps.append("The charts need Matplotlib, the extra 'report'. In a clone: pip install '.[report]'")
        return []
    return charts(history, energies, has_errors)


def _word_lists(document: Document, is_sorted: bool) -> list[WordList]:
    """Spells the model's lists. Those that are not to be sorted have their commonest words first."""
    arrange = sorted if is_sorted else list
    lists = document.model.word_lists(document.grammar)
    return [listed._replace(words=arrange(map(shown, listed.words))) for listed in lists]


def _stated(explainer: Explainer, kind: str) -> list[tuple[int, str, str]]:
    """Lists the lines of one kind, each with its number and the illustration that stands above it."""
    rows = []
    for number, line in explainer.lines.items():
        if line.meaning[:1] == (kind,):
            remarks = [remark for remark in line.remarks if remark.startswith(_ILLUSTRATION)]
            rows.append((number, explainer.quoted(number), "".join(remarks[-1:]).removeprefix(_ILLUSTRATION)))
    return rows
