"""`export` writes rules in other tools' formats, or for sharing."""

import re
from pathlib import Path
from typing import NamedTuple

from metla_jax.corpus.files.opening import PathLike
from metla_jax.corpus.files.text_files import write_new
from metla_jax.errors import InputError, check_path, check_type, suggest
from metla_jax.rules.translator import Translator

_FORMATS = "apertium", "json", "rules", "tsv"
USUAL_MODE = "src-tgt"


class Exported(NamedTuple):
    """`export` says here what it has written.

    Attributes:
        files: The paths of the files.
        left_out: A phrase for each part of the rules that the format cannot hold.
        next_step: What to do to use the files, if anything.
    """

    files: list[Path]
    left_out: list[str]
    next_step: str


def export(translator: Translator, to: str, folder: PathLike, *, mode: str = USUAL_MODE) -> Exported:
    """Writes a translator's rules in another tool's format or for sharing, as `metla export` does.

    Args:
        translator: What `train` or `load` returned.
        to: `"json"` for the whole grammar, `"tsv"` for the dictionary, `"apertium"` for a language pair,
            or `"rules"` for a rules file that can be shared, as it has none of the training sentences.
        folder: Where to write. It is made if need be.
        mode: Apertium's name for the pair, such as `"eng-spa"`.

    Returns:
        A named tuple with the paths of the `files`, phrases for what is `left_out`, and any `next_step`.

    Raises:
        InputError: The folder has a different file of the same name. Nothing is written then.

    Examples:
        >>> exported = export(translator, "tsv", "exported")
        >>> [file.name for file in exported.files], exported.left_out
        (['dictionary.tsv'], ['comments'])
    """
    from metla_jax.rules.exports import dictionary, json_grammar, shared_rules
    from metla_jax.rules.exports.apertium import pair

    check_type("translator", translator, Translator, "a Translator", "Open the rules with load.")
    check_type("to", to, str, "a format's name", suggest("", _FORMATS))
    check_type("mode", mode, str, "a string")
    check_path("folder", folder)
    if to not in _FORMATS:
        raise InputError(f"'{to}' is not a format to export to", suggest(to, _FORMATS))
    if not re.fullmatch(r"[A-Za-z0-9][\w-]*", mode, re.ASCII):
        raise InputError(f"'{mode}' cannot name a mode", "Use letters, digits, - and _, as in eng-spa.")
    document = translator._full_document()
    if to == "apertium":
        made = pair.export(document, mode)
    elif to == "rules":
        made = shared_rules.export(document, translator.rules)
    else:
        made = (json_grammar if to == "json" else dictionary).export(document)
    files = {Path(folder, name): text for name, text in made.files.items()}
    _write(files, Path(folder))
    return Exported(list(files), made.left_out, made.next_step)


def _write(files: dict[Path, str], folder: Path) -> None:
    """Writes nothing if one of the files is there with other content, which may be someone's edits."""
    try:
        present = [path for path in files if path.exists()]
        for path in present:
            if path.read_bytes() != files[path].encode():
                raise InputError(
                    "this file exists already", "Remove it, or choose another folder.", file=path
                )
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"the files cannot be written here ({error.strerror})"
        raise InputError(cause, "Choose another folder.", file=folder) from None
    for path in files.keys() - present:
        write_new(path, files[path])
