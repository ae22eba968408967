"""The features that can matter to forms are found here, word by word, as some words are irregular."""

from collections import Counter
from collections.abc import Collection, Sequence

from rapidfuzz.distance import Indel

from metla_jax.elicit.questions.source_grammar import GENDER
from metla_jax.elicit.transfer.morphology.paradigm import Form
from metla_jax.elicit.transfer.morphology.peeling import bundles
from metla_jax.elicit.transfer.version_space import Examples, Hypothesis, cell_of
from metla_jax.lexical.classes.by_behaviour import usual

_USUAL = (
    "number",
    GENDER,
    "role",
    "tense",
    "polarity",
    "subject-number",
    "subject-person",
    f"subject-{GENDER}",
)
_LEAST_LIKENESS = 0.4  # Of two forms with one stem.
_MOST_COPIES = 3


def without_synonyms(forms: Sequence[Form]) -> list[Form]:
    """Drops synonyms and forms like 'went': those that have little in common with their word's commonest."""
    commonest = usual((form.lemma, None, form.text) for form in forms)
    likeness = (Indel.normalized_similarity(form.text, str(commonest[form.lemma][None])) for form in forms)
    return [form for form, score in zip(forms, likeness, strict=True) if score >= _LEAST_LIKENESS]


def deciding_features(
    forms: Sequence[Form], likeliest: Sequence[str], given: Collection[str] = ()
) -> Hypothesis:
    """Finds the features that it takes to tell a word's forms apart, besides the `given`.

    The least likely are the first to be dropped.
    """

    def conflicts(names: Hypothesis) -> int:
        rows = {(form.lemma, cell_of(form.features, names), form.text) for form in forms}
        return len(rows) - len({row[:2] for row in rows})

    names = tuple(Examples([form.features for form in forms], likeliest).names)
    least = conflicts(names)
    for name in sorted(names, key=lambda feature: (feature in _USUAL, -names.index(feature))):
        fewer = tuple(feature for feature in names if feature != name)
        if name not in given and (count := conflicts(fewer)) <= least:
            names, least = fewer, count
    return tuple(name for name in names if name not in given)


def narrowed(forms: Sequence[Form], deciding: Hypothesis) -> list[Form]:
    """Keeps only the features that an affix might agree with, and a few repetitions of each form."""
    names = {*deciding, *_USUAL}
    names = names.union(
        *(bundle for bundle in bundles(Examples([f.features for f in forms])) if set(bundle) & set(deciding))
    )
    copies, kept = Counter[tuple](), []
    for form in forms:
        features = {name: value for name, value in form.features.items() if name in names}
        copies[key := (form.lemma, form.text, *sorted(features.items()))] += 1
        if copies[key] <= _MOST_COPIES or form.rejected is not None:
            kept.append(form._replace(features=features))
    return kept
