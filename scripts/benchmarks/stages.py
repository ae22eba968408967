"""Sets up each model's search for a corpus, as `metla train` does."""

from pathlib import Path
from typing import Any, NamedTuple

from metla_jax import Translator, read_corpus
from metla_jax.models.metla1 import learner as metla1
from metla_jax.models.metla2 import learner as metla2
from metla_jax.models.metla3 import inventory_record
from metla_jax.models.metla3 import learner as metla3
from metla_jax.models.metla3.defaults import regime_for
from metla_jax.models.prepared import Prepared
from metla_jax.models.settings import Settings
from metla_jax.models.stages import Stage
from metla_jax.rules.document import format_rules
from metla_jax.rules.model import rules_model
from metla_jax.search.driver import Outcome, Plan
from metla_jax.search.sizing import Spread
from metla_jax.training.knowledge.given import Knowledge
from metla_jax.training.prepare import prepare
from metla_jax.training.settings import make_settings

MODELS = {"metla1": metla1, "metla2": metla2, "metla3": metla3}


class Setup(NamedTuple):
    """A setup holds a model's first search on one corpus, and all that it was made from."""

    settings: Settings
    prepared: Prepared
    stage: Stage
    run: Any  # What turns a genome into rules: METLA-3's `Stages`, or another model's `Seeded`.

    @classmethod
    def of(cls, model: str, corpus: Path, **settings: Any) -> "Setup":
        """Reads and prepares the corpus, and picks the settings that are not given."""
        prepared, asked = prepare(read_corpus(corpus)), make_settings(None, settings | {"model": model})
        prepared = prepared.guided_by(Knowledge.of(asked, None, False).hints)
        picked = MODELS[model].with_defaults(asked, prepared.bitext, 1)
        if model != "metla3":
            seeded = MODELS[model].seed(picked, prepared)
            return cls(picked, prepared, MODELS[model].stage(picked, prepared, seeded), seeded)
        segmented, inventory = inventory_record.from_record(metla3.take_inventory(picked, prepared))
        run = metla3.Stages(picked, regime_for(prepared.bitext), prepared, inventory, segmented.source_splits)
        return cls(picked, prepared, run.exploring(), run)

    def plan(self, chains: int | None = None, devices: int = 1) -> Plan:
        """Returns the search's plan, by default with as many chains as the settings have."""
        return self.stage.plan(
            Spread.of(chains or self.settings.chains, devices, self.stage.footprint.widest_tile)
        )

    def translator(self, outcome: Outcome) -> Translator:
        """Returns the rules that a run would leave if it ended with this outcome."""
        model, sources = self.settings.model, self.prepared.bitext.source.spelt
        lines = rules_model(model).format(self.stage.draft(outcome), sources)
        return Translator(format_rules(model, lines, self.prepared.writing))
