"""Training reaches a model only through `Learner`."""

from collections.abc import Callable, Mapping, Sequence
from pkgutil import resolve_name
from typing import Any, NamedTuple, Protocol, runtime_checkable

from metla_jax.corpus.pairs import Pair
from metla_jax.lexical.bitext import Bitext
from metla_jax.models.guidance import UnfitError
from metla_jax.models.prepared import Prepared
from metla_jax.models.settings import Settings
from metla_jax.models.stages import Runner, Stage
from metla_jax.models.trial_phrases import MissingWords, TrialPhrases
from metla_jax.registry import MODELS
from metla_jax.rules.interpreter import Interpreter
from metla_jax.search.driver import Outcome

BriefSearch = Callable[[Stage, Settings], Outcome]  # Runs a stage with no report and no checkpoint.


class HeldOut(NamedTuple):
    """Rules learned from some of the pairs gave these translations of others. Pairs go by number."""

    trained: Sequence[int]
    translations: Mapping[int, str]


class Learned(NamedTuple):
    """A model hands this back when it has learned."""

    settings: Settings  # With the values that the run picked.
    grammars: list[Interpreter]  # The result first, and then smaller grammars.
    energy: int
    steps: int
    held_out: Sequence[HeldOut] = ()


@runtime_checkable
class Learner(Protocol):
    """A model picks its settings and runs its stages. A subclass inherits the optional parts."""

    # A frozen dataclass, whose fields `models.settings` declares. It is the table that has the model's name.
    settings_type: type | None = None
    # The share of its training pairs that a grammar is taken to get wrong, where no summary tells.
    usual_wrong_share: float = 0.0

    def with_defaults(self, settings: Settings, bitext: Bitext, chain_factor: int) -> Settings:
        """Picks the chains, the steps, both temperatures and whatever else was left open.

        The hardware has room for `chain_factor` times the chains that suit one CPU.
        """

    def learn(self, settings: Settings, prepared: Prepared, runner: Runner, time_share: float) -> Learned:
        """Runs the model's stages in this share of the time that is left, and turns genomes into grammars.

        Raises `UnfitError` if a genome has no room for a hint, or for the grammar to start from.
        """

    def learn_briefly(
        self, asked: Settings, prepared: Prepared, search: BriefSearch, voters: int
    ) -> tuple[Learned, list[Interpreter]]:
        """Learns in a few seconds, and also returns the grammars of up to `voters` chains, the best first."""
        raise UnfitError("this model has no brief search")

    def kept_pairs(self, grammar: Any) -> list[Pair] | None:
        """Returns the pairs that a grammar keeps, if `--start-from` learns from them again."""
        return None

    def in_tokens_of(self, grammar: Any, prepared: Prepared) -> Bitext:
        """Splits the pairs into the tokens of a grammar that `--start-from` adds to."""
        return prepared.bitext

    def trial_phrases(self, bitext: Bitext, seed: int) -> TrialPhrases:
        """Returns the source of the translations that `--start-from` tries."""
        return MissingWords(bitext)


def learner_of(name: str) -> Learner:
    """Imports the learning side of a registered model."""
    address = MODELS[name].learner
    assert address
    return resolve_name(address)()
