"""Learn a translator that a person can read and correct from a few translated sentences.

>>> from metla_jax import train
>>> translator = train([("red house", "casa roja"), ("house", "casa"), ("red", "roja")], steps=500)
>>> translator.translate("Red house.")
'Casa roja.'
"""

from typing import TYPE_CHECKING, Any

from metla_jax.corpus.pairs import Corpus
from metla_jax.corpus.reading import read_corpus
from metla_jax.errors import InputError
from metla_jax.rules.marker_normal_form import marker_normal_form
from metla_jax.rules.translator import Translator, load

if TYPE_CHECKING:
    from metla_jax.training.train import train

__version__ = "0.1.0"
__all__ = ["Corpus", "InputError", "Translator", "load", "marker_normal_form", "read_corpus", "train"]


def __getattr__(name: str) -> Any:
    if name == "train":  # Only training needs JAX, which takes a second to import.
        from metla_jax.training.train import train

        return train
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
