"""Every model and every optimiser is named here, and nowhere else.

An entry is an address, `module:Class`, so that only what is used is imported and translating needs no JAX.
"""

from typing import NamedTuple


class Model(NamedTuple):
    """A model has a side that works without JAX, and a side that learns."""

    rules: str  # A `RulesModel`.
    learner: str | None = None  # A `Learner`; None for rules that only people write.


PATTERNS_ALONE = "patterns"
_RULES, _MODELS = "metla_jax.rules", "metla_jax.models"

MODELS = {
    "metla1": Model(f"{_RULES}.metla1.model:Metla1Rules", f"{_MODELS}.metla1.learner:Metla1Learner"),
    "metla2": Model(f"{_RULES}.metla2.model:Metla2Rules", f"{_MODELS}.metla2.learner:Metla2Learner"),
    "metla3": Model(f"{_RULES}.metla3.model:Metla3Rules", f"{_MODELS}.metla3.learner:Metla3Learner"),
    "metla4": Model(f"{_RULES}.metla4.model:Metla4Rules", f"{_MODELS}.metla4.learner:Metla4Learner"),
    PATTERNS_ALONE: Model(f"{_RULES}.word_for_word:PatternsAlone"),
}

# Each is an `Optimiser`. The first is the default.
OPTIMISERS = {
    "anneal": "metla_jax.search.optimisers.anneal:Annealing",
    "tempering": "metla_jax.search.optimisers.tempering:Tempering",
    "genetic": "metla_jax.search.optimisers.genetic:Genetic",
    "tabu": "metla_jax.search.optimisers.tabu:Tabu",
}


def trainable_models() -> list[str]:
    """Returns the names of the models that can be learned."""
    return [name for name, model in MODELS.items() if model.learner]
