import re
from pathlib import Path
from typing import Annotated

from typer import Option

from metla_jax.cli.options import Grammar, tell
from metla_jax.corpus.files.text_files import write_new
from metla_jax.errors import InputError, suggest
from metla_jax.rules.translator import read_document

_FORMATS = "apertium", "json", "tsv"


def export(
    grammar: Grammar,
    to: Annotated[str, Option(metavar="FORMAT", help="json (all of it), tsv (the dictionary) or apertium.")],
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder for the files.")],
    mode: Annotated[str, Option(help="Apertium's name for the pair, such as eng-spa.")] = "src-tgt",
) -> None:
    """Write the rules in another tool's format, and list what that cannot express."""
    from metla_jax.rules.exports import dictionary, json_grammar
    from metla_jax.rules.exports.apertium import pair as apertium

    if to not in _FORMATS:
        raise InputError(f"'{to}' is not a format to export to", suggest(to, _FORMATS))
    if not re.fullmatch(r"[A-Za-z0-9][\w-]*", mode, re.ASCII):
        raise InputError(f"'{mode}' cannot name a mode", "Use letters, digits, - and _, as in eng-spa.")
    document = read_document(grammar)
    made = (
        apertium.export(document, mode)
        if to == "apertium"
        else (json_grammar if to == "json" else dictionary).export(document)
    )
    _write(made.files, output)
    tell([f"Not exported: {item}." for item in made.left_out])
    print(f"Wrote {', '.join(made.files)} in {output}. {made.next_step}".strip())


def _write(files: dict[str, str], folder: Path) -> None:
    """All or none. A file that differs may hold someone's edits."""
    there = [name for name in files if (folder / name).exists()]
    for name in there:
        if (folder / name).read_bytes() != files[name].encode():
            raise InputError(
                "this file exists already", "Remove it, or choose another folder.", file=folder / name
            )
    folder.mkdir(parents=True, exist_ok=True)
    for name in files.keys() - there:
        write_new(folder / name, files[name])
