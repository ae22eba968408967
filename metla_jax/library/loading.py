"""`load` opens any kind of rules file."""

from metla_jax.corpus.files.opening import PathLike
from metla_jax.errors import check_flag, check_path
from metla_jax.rules.files import trees_file
from metla_jax.rules.translator import Translator, load_text_rules


def load(path: PathLike, *, rules_only: bool = False) -> Translator:
    r"""Opens rules that were learned from pairs, learned from treebanks, or written by hand. It needs no JAX.

    Args:
        path: A rules file, or a folder that `train` or `train_trees` has written.
        rules_only: Whether to take no sentence and no fragment from the examples. Only METLA-4 has any.

    Returns:
        A translator. One with tree rules also takes trees as text, in CoNLL-U or in brackets, and gives a
        line for each. It has no `unknown_words` and no `with_word`, and cannot be exported.

    Raises:
        InputError: There is no such file, or a line in it is broken.

    Examples:
        >>> from pathlib import Path
        >>> _ = Path("mine.rules").write_text("metla-rules 4\nmodel patterns\n[patterns]\nhouse -> casa")
        >>> load("mine.rules").translate("House!")
        'Casa!'
    """
    check_path("path", path)
    check_flag("rules_only", rules_only)
    if not trees_file(path):
        return load_text_rules(path, rules_only)
    from metla_jax.trees.translator import load_trees

    return load_trees(path)
