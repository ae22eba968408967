"""metla-jax learns a translator that a person can read and correct from a few translated sentences.

The names in `__all__` are public, and keep working in later releases. Submodules are private.
"""

from metla_jax.corpus.pairs import Corpus
from metla_jax.corpus.reading import read_corpus
from metla_jax.errors import InputError
from metla_jax.library.evaluating import evaluate
from metla_jax.library.exporting import export
from metla_jax.library.loading import load
from metla_jax.library.training import train, train_trees
from metla_jax.rules.marker_normal_form import marker_normal_form
from metla_jax.rules.translator import Translator

__version__ = "0.1.0"
__all__ = [
    "Corpus",
    "InputError",
    "Translator",
    "evaluate",
    "export",
    "load",
    "marker_normal_form",
    "read_corpus",
    "train",
    "train_trees",
]
