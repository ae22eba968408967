"""`metla export` writes a grammar in another format."""

from pathlib import Path
from typing import Annotated

from typer import Option

import metla_jax
from metla_jax.cli.options import Grammar, tell
from metla_jax.library.exporting import USUAL_MODE
from metla_jax.rules.translator import load_text_rules


def export(
    grammar: Grammar,
    to: Annotated[
        str,
        Option(
            metavar="FORMAT",
            help="json (the grammar), tsv (the dictionary), apertium, or rules (without the corpus).",
        ),
    ],
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder for the files.")],
    mode: Annotated[str, Option(help="Apertium's name for the pair, such as eng-spa.")] = USUAL_MODE,
) -> None:
    """Write the rules in another tool's format or for sharing, and list what is left out."""
    made = metla_jax.export(load_text_rules(grammar), to, output, mode=mode)
    tell([f"Not exported: {item}." for item in made.left_out])
    print(f"Wrote {', '.join(file.name for file in made.files)} in {output}. {made.next_step}".strip())
