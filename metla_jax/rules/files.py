"""A path that the user gives leads to a rules file here, whether it names the file or its run folder."""

import contextlib
from pathlib import Path

from metla_jax.corpus.files.opening import PathLike
from metla_jax.corpus.files.text_files import read_text
from metla_jax.errors import InputError
from metla_jax.rules.document import Document, read_rules

RULES_FILE, BASELINE_FILE = "grammar.rules", "baseline.rules"
TREES_FILE, TREES_FORMAT = "trees.rules", "metla-trees"  # For rules that were learned from treebanks.


def read_document(path: PathLike) -> Document:
    """Reads a rules file, or the one in a run folder."""
    file = rules_file(path)
    return read_rules(read_text(file), str(file))


def trees_file(path: PathLike) -> Path | None:
    """Returns the file of tree rules, if the path is one, or a folder with one and no other rules."""
    file = Path(path, TREES_FILE) if Path(path).is_dir() else Path(path)
    with contextlib.suppress(OSError):
        if file.is_file() and not Path(path, RULES_FILE).exists():
            with file.open("rb") as stream:
                first = stream.readline(200).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t")
            return file if Path(path).is_dir() or first.startswith(TREES_FORMAT.encode()) else None
    return None


def rules_file(path: PathLike) -> Path:
    """Returns the rules file that a path names, or that its folder holds. It refuses tree rules."""
    if trees_file(path):
        remedy = "Use 'metla trees translate', 'metla explain' or 'metla evaluate'."
        raise InputError("these rules were learned from trees", remedy, file=path)
    if not Path(path).is_dir():
        return Path(path)
    if not Path(path, RULES_FILE).exists():
        remedy = "Name a folder that 'metla train' has finished, or a rules file."
        raise InputError(f"this folder holds no {RULES_FILE}", remedy, file=path)
    return Path(path, RULES_FILE)
