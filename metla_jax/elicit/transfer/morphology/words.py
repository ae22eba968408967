"""The forms of a category's words are learned here: a paradigm, inflection classes, and exceptions."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from rapidfuzz.distance import Indel

from metla_jax.elicit.questions.diagnostics import Diagnostics
from metla_jax.elicit.questions.source_grammar import Features
from metla_jax.elicit.transfer.conditions import Decision, decide
from metla_jax.elicit.transfer.morphology.affixes import learn_paradigm
from metla_jax.elicit.transfer.morphology.factoring import shared_start
from metla_jax.elicit.transfer.morphology.paradigm import Form, Paradigm, between, commonest_stems
from metla_jax.elicit.transfer.morphology.peeling import INFLECTION, UNKNOWN
from metla_jax.elicit.transfer.morphology.relevance import deciding_features, narrowed, without_synonyms
from metla_jax.elicit.transfer.version_space import (
    ERROR_PRICE,
    Evidence,
    Examples,
    Hypothesis,
    cell_of,
    converge,
)
from metla_jax.lexical.classes.by_behaviour import Classes, cluster, usual

REGULAR = "\0"  # Among a word's forms, the one that the paradigm makes.

_CLASS_PRICE = 1.0  # For each word outside the largest class.
_CAUTIOUS_PRICE = 1.0  # One odd form, which may be a synonym, is no ground for another constraint.


class WordForms:
    """It learns the forms of one category's words, and says any of them.

    In an open category, an exception holds only for its own cell of the paradigm.
    """

    def __init__(self, forms: Sequence[Form], is_open: bool, prior: Diagnostics) -> None:
        plain = without_synonyms(forms) if is_open else forms
        self.deciding = deciding_features(plain, prior.likeliest)
        few = narrowed([form for form in forms if form.text], self.deciding)
        self.inflections, self.paradigm = Classes(), learn_paradigm(few, prior.likeliest)
        if is_open:
            self._try_inflections(few, prior.likeliest)
        forms = _classed(forms, self.inflections)
        self.affixes = [decide(table, prior.like, "") for table in self.paradigm.affixes]
        guessed = commonest_stems(
            ((form.lemma, between(form.text, *self._around(form.features))) for form in forms), {}
        )
        self.stems = guessed | self.paradigm.stems
        self.uses = _by_lemma(forms)
        self.entries = {lemma: self._entry(uses, is_open, prior) for lemma, uses in self.uses.items()}

    @property
    def names(self) -> set[str]:
        """Returns the features that some form depends on."""
        return set().union(*(decision.names for decision in (*self.affixes, *self.entries.values())))

    def inflected(self, lemma: str, features: Features) -> Features:
        """Adds the word's inflection class, if it has one, to the features."""
        return (
            {**features, INFLECTION: self.inflections.of[lemma]} if lemma in self.inflections.of else features
        )

    def say(self, lemma: str, features: Features) -> str | None:
        """Returns the word's form for these features, which may be a guess."""
        features = self.inflected(lemma, features)
        text = self.entries[lemma](features)
        return self._regular(lemma, features) if text == REGULAR else text

    def has_seen(self, lemma: str, features: Features) -> bool:
        """Tells whether examples back the form for these features, so that it is no guess."""
        features = self.inflected(lemma, features)
        text = self.entries[lemma].table.get(features)
        return self.paradigm.around(features) is not None if text == REGULAR else text is not None

    def _around(self, features: Features) -> tuple[str, str]:
        pieces, at = [affix(features) for affix in self.affixes], self.paradigm.prefixes
        return "".join(pieces[:at]), "".join(pieces[at:])

    def _regular(self, lemma: str, features: Features) -> str | None:
        return self.stems[lemma].join(self._around(features)) if lemma in self.stems else None

    def _entry(self, forms: Sequence[Form], is_open: bool, prior: Diagnostics) -> Decision[str]:
        regular = [self._regular(form.lemma, form.features) for form in forms]
        positive = {at: REGULAR if form.text == regular[at] else form.text for at, form in enumerate(forms)}
        rejected = ((at, form.rejected) for at, form in enumerate(forms) if form.rejected is not None)
        evidence = Evidence(
            positive, [(at, REGULAR if text == regular[at] else text) for at, text in rejected]
        )
        is_plain = len(evidence.positive) == 1
        examples = Examples([{} if is_plain else form.features for form in forms], prior.likeliest)
        kept = examples.hypothesis(self.deciding if is_open else ())
        table = converge(examples, evidence, kept, _CAUTIOUS_PRICE if is_open else ERROR_PRICE, kept)
        if not is_open:
            return decide(table, prior.like)
        # A copula may be silent nearly everywhere. Otherwise a new cell is better guessed to be regular.
        if 2 * evidence.positive.get("", 0).bit_count() > len(forms) or forms[0].lemma not in self.stems:
            return decide(table, prior.like)
        return decide(table, prior.like, REGULAR, is_bold=False)

    def _try_inflections(self, forms: Sequence[Form], likeliest: Sequence[str]) -> None:
        classes = cluster(usual(_changes(without_synonyms(forms), self.deciding))).main_ones()
        if not classes.of:
            return
        first, uses = learn_paradigm(_classed(forms, classes), likeliest), _by_lemma(forms)

        def fit(lemma: str, name: str) -> int:
            classed = _classed(uses[lemma], Classes({lemma: name}))
            return sum(bool(first.around(form.features)) for form in classed) - 2 * contradictions(
                first, classed
            )

        def likeness(lemma: str, other: str) -> float:
            ends = (min((form.text for form in uses[word]), key=len)[-3:] for word in (lemma, other))
            return 10 ** Indel.similarity(*ends)

        classes = classes.reassigned(uses, fit, likeness)
        paradigm = learn_paradigm(_classed(forms, classes), likeliest)
        others = sum(name != classes.names[0] for name in classes.of.values())
        if paradigm.cost + _CLASS_PRICE * others < self.paradigm.cost:
            self.inflections, self.paradigm = classes, paradigm


def contradictions(paradigm: Paradigm, forms: Sequence[Form]) -> int:
    """Counts the forms of a word, in known cells, that its best stem leaves unexplained."""
    seen = [form for form in forms if paradigm.around(form.features)]
    return len(seen) - max(Counter(filter(None, map(paradigm.stem_of, seen))).values(), default=0)


def _changes(forms: Sequence[Form], hypothesis: Hypothesis) -> Iterator[tuple[str, tuple, tuple[str, str]]]:
    """Yields, for each word and two cells, the letters that change between them."""
    for lemma, cells in usual(
        (form.lemma, cell_of(form.features, hypothesis), form.text) for form in forms
    ).items():
        for pair in combinations(sorted(cells, key=str), 2):
            texts = [str(cells[cell]) for cell in pair]
            texts = [text[len(shared_start(texts)) :][::-1] for text in texts]
            one, other = (text[len(shared_start(texts)) :] for text in texts)
            yield lemma, pair, (one, other)


def _classed(forms: Sequence[Form], classes: Classes) -> Sequence[Form]:
    if not classes.of:
        return forms
    return [
        form._replace(features={**form.features, INFLECTION: classes.of.get(form.lemma, UNKNOWN)})
        for form in forms
    ]


def _by_lemma(forms: Sequence[Form]) -> Mapping[str, list[Form]]:
    uses = defaultdict(list)
    for form in forms:
        uses[form.lemma].append(form)
    return dict(uses)
