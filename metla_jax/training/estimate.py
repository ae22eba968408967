"""The held-out translations of a run are scored here, beside a word-for-word baseline on the same folds."""

from collections.abc import Sequence
from typing import Any

from metla_jax.corpus.pairs import references
from metla_jax.corpus.reading import Case
from metla_jax.evaluation.scores import Scorer
from metla_jax.lexical.bitext import Bitext
from metla_jax.lexical.links.dice import correlation_dictionary
from metla_jax.models.learner import HeldOut
from metla_jax.models.prepared import Prepared
from metla_jax.rules.translator import Translator
from metla_jax.rules.word_for_word import baseline_rules


def estimate(folds: Sequence[HeldOut], prepared: Prepared) -> dict[str, Any] | None:
    """Returns what to expect on new sentences, as `summary.json` has it, or None if nothing was held out."""
    wanted, bitext = references(prepared.pairs), prepared.bitext
    cases, translations, baselines = list[Case](), list[str](), list[str]()
    for trained, tested in folds:
        pairs = Bitext.of([(bitext.source.spelt[number], bitext.target.spelt[number]) for number in trained])
        baseline = Translator(baseline_rules(correlation_dictionary(pairs), prepared.writing))
        sources = [prepared.pairs[number].source for number in tested]
        cases += [Case(source, wanted[source]) for source in sources]
        translations += tested.values()
        baselines += map(baseline.translate, sources)
    if not cases:
        return None
    scorer = Scorer(cases)
    return {
        "sentences": len(cases),
        "grammar": scorer.score_texts(translations)._asdict(),
        "baseline": scorer.score_texts(baselines)._asdict(),
    }
