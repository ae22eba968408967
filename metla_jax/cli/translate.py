"""`metla translate` translates a file or standard input, line by line."""

import io
import re
import sys
from pathlib import Path
from typing import Annotated, cast

from typer import Argument, Option

from metla_jax import InputError
from metla_jax.cli.options import Encoding, Grammar, RulesOnly, end_of_input, tell
from metla_jax.cli.output import OutputFile, writing_lines
from metla_jax.cli.unknown_words import Asker, Teller
from metla_jax.corpus.files.text_files import read_text, split_lines, stream_lines
from metla_jax.rules.engine import Draft
from metla_jax.rules.files import rules_file
from metla_jax.rules.tracing.word_confidences import DOUBTFUL
from metla_jax.rules.translator import load_text_rules

# Other programs take these for the end of a line, and would lose count.
_BREAKS = re.compile("[\r\x0b\x0c\x1c-\x1e\x85\u2028\u2029]")


def translate(
    grammar: Grammar,
    file: Annotated[
        Path | None, Argument(metavar="[FILE]", help="One sentence on each line. By default, standard input.")
    ] = None,
    output: OutputFile = None,
    confidence: Annotated[
        bool, Option("--confidence", help="Add a tab and a figure from 0 to 1 to each line.")
    ] = False,
    doubtful: Annotated[
        bool, Option("--doubtful", help=f"Add a tab and the words whose confidence is below {DOUBTFUL}.")
    ] = False,
    mark: Annotated[
        bool, Option("--mark", help="Put * before each copied word, and ~ before each guessed one.")
    ] = False,
    rules_only: RulesOnly = False,
    ask: Annotated[
        bool, Option("--ask", help="Ask about each unknown word, and save the answer in the rules.")
    ] = False,
    encoding: Encoding = None,
) -> None:
    """Translate sentences: one line out for each line in."""
    translator = load_text_rules(grammar, rules_only)
    if file is None or str(file) == "-":
        if sys.stdin.isatty():
            tell([f"Type a sentence and press Enter. To end, press {end_of_input()}."])
        lines = stream_lines(cast(io.BufferedReader, sys.stdin.buffer), "standard input", encoding)
    elif " " in str(file) and not file.exists():
        raise InputError(
            "there is no such file", "To translate a sentence, send it to standard input.", file=file
        )
    else:
        lines = iter(split_lines(read_text(file, encoding)))
    teller, asker = Teller(), Asker.on_the_terminal(grammar) if ask else None
    with writing_lines(output, [file, rules_file(grammar)]) as write:
        for number, line in enumerate(lines, start=1):
            translator = asker.about(line, translator) if asker else translator
            sentence = _BREAKS.sub(" ", line.rstrip("\r"))
            draft = translator._engine.draft(sentence, mark=mark, by_word=doubtful)
            write(_columns(draft, confidence, doubtful))
            teller.tell(number, draft.copied)
    teller.finish()


def _columns(draft: Draft, confidence: bool, doubtful: bool) -> str:
    words = (f"{word} ({chance:.2f})" for word, chance in draft.word_confidences if chance < DOUBTFUL)
    added = [f"{draft.confidence:.6f}"] * confidence + [" ".join(words)] * doubtful
    return "\t".join([draft.text.expandtabs(1), *added]) if added else draft.text
