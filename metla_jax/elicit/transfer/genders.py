"""The genders of the speaker's nouns are found from the words that agree with them."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence

from metla_jax.elicit.questions.source_grammar import BEARERS, CONTENT, GENDER, Features, Production
from metla_jax.elicit.transfer.conditions import Decision
from metla_jax.elicit.transfer.morphology.paradigm import Form
from metla_jax.elicit.transfer.morphology.peeling import UNKNOWN
from metla_jax.elicit.transfer.morphology.relevance import deciding_features, without_synonyms
from metla_jax.elicit.transfer.morphology.words import WordForms, contradictions
from metla_jax.elicit.transfer.observations import Observations
from metla_jax.elicit.transfer.particles import Site
from metla_jax.elicit.transfer.version_space import cell_of
from metla_jax.lexical.classes.by_behaviour import Behaviour, Classes, usual

Particles = Mapping[Site, Sequence[Decision[str]]]

_MOST_FOR_A_PLAIN_RULE = 3  # Lines or features. With more, they may be standing in for a gender.
_TOLERATED = 0.15  # Of the repeated situations, those in which a noun may take different affixes.
# They never change with its use, so they tell no situation from another.
_OF_A_NOUN = "sex", "animacy", "bond"


def is_gender(name: str) -> bool:
    return name.endswith(GENDER)


def with_genders(features: Features, genders: Mapping[str, str]) -> Features:
    """Replaces each noun's name in the features by its gender, or drops it if there are no genders."""
    changed = {name: value for name, value in features.items() if not name.endswith(GENDER)}
    if genders:
        changed |= {
            name: genders.get(value, UNKNOWN) for name, value in features.items() if name not in changed
        }
    return changed


def behaviours(
    seen: Observations, words: Mapping[str, WordForms], particles: Particles, likeliest: Sequence[str]
) -> dict[str, Behaviour]:
    """Finds what agrees with each noun, in situations that are otherwise alike.

    `words` and `particles` were learned without genders. What they explain already is left out.
    """
    evidence: list[tuple[str, Hashable, Hashable]] = []
    for category in (name for name in words if name not in BEARERS):
        forms = without_synonyms(seen.forms[category]) if category in CONTENT else seen.forms[category]
        evidence += _agreement(category, forms, words[category].names, likeliest)
        evidence += _shared_agreement(category, forms, likeliest)
    for site, edges in seen.edges.items():
        if any(
            decision.table.errors or max(len(decision.rules), len(decision.names)) > _MOST_FOR_A_PLAIN_RULE
            for decision in particles[site]
        ):
            forms = [Form("", edge.features, " ".join(edge.words)) for edge in edges]
            evidence += _agreement(
                site, forms, {name for decision in particles[site] for name in decision.names}, likeliest
            )
    return dict(usual(evidence))


def _agreement(
    place: Hashable, forms: Sequence[Form], names: Collection[str], likeliest: Sequence[str]
) -> Iterator[tuple[str, Hashable, Hashable]]:
    controllers = {name for form in forms for name in form.features if is_gender(name)}
    for name in [feature for feature in (GENDER, f"subject-{GENDER}") if feature in controllers][:1]:
        agreeing, prefix = [form for form in forms if name in form.features], name.removesuffix(GENDER)
        others = {
            *names,
            *deciding_features(agreeing, likeliest, (name,)),
            f"{prefix}number",
            f"{prefix}person",
        }
        others |= controllers & {f"object-{GENDER}"}
        situation = tuple(sorted(others.difference(prefix + lexical for lexical in _OF_A_NOUN)))
        for form in agreeing:
            yield form.features[name], (place, form.lemma, cell_of(form.features, situation)), form.text


def _shared_agreement(
    category: str, forms: Sequence[Form], likeliest: Sequence[str]
) -> list[tuple[str, Hashable, Hashable]]:
    """Where all adjectives take the same affixes, 'big stone' can be compared with 'red tree'."""
    texts: dict[str, set[str]] = defaultdict(set)
    for form in forms:
        texts[form.lemma].add(form.text)
    stems = {
        lemma: stem
        for lemma, spellings in texts.items()
        if len(spellings) > 2 and (stem := _shared_part(spellings))
    }
    bare = [
        Form("", f.features, f.text.replace(stems[f.lemma], "-", 1))
        for f in forms
        if f.lemma in stems and GENDER in f.features
    ]
    evidence = list(_agreement(category, bare, (), likeliest))
    known = usual(evidence)
    odd = sum(known[noun][situation] != affixes for noun, situation, affixes in evidence)
    return evidence if odd <= _TOLERATED * (len(evidence) - sum(map(len, known.values()))) else []


def _shared_part(texts: Collection[str]) -> str:
    first = min(texts, key=lambda text: (len(text), text))
    parts = (
        first[at : at + size] for size in range(len(first), 1, -1) for at in range(len(first) - size + 1)
    )
    return next((part for part in parts if all(part in text for text in texts)), "")


def best_genders(
    first: Classes,
    seen: Observations,
    words: Mapping[str, WordForms],
    particles: Particles,
    bearers: Sequence[Production],
    may_found: bool = False,
) -> Classes:
    """Puts each noun in the gender under which the most forms that agree with it come out right."""
    agreeing: dict[str, list[tuple[str | Site, Form]]] = defaultdict(list)
    noun_forms: dict[str, list[Form]] = defaultdict(list)
    for category, model in words.items():
        names, forms = set(filter(is_gender, model.names)), seen.forms[category]
        for form in without_synonyms(forms) if category in CONTENT else forms:
            for name in names.intersection(form.features):
                if name != GENDER or category not in BEARERS:
                    agreeing[form.features[name]].append((category, form))
                elif category == "N":
                    noun_forms[form.features[name]].append(form)
    for site, edges in seen.edges.items():
        names = {name for decision in particles[site] for name in decision.names if is_gender(name)}
        for edge in edges:
            for name in names.intersection(edge.features):
                agreeing[edge.features[name]].append((site, Form("", edge.features, " ".join(edge.words))))

    def vote(place: str | Site, form: Form, genders: Mapping[str, str]) -> int:
        """A wrong form counts against a gender only if it was no guess."""
        features = with_genders(form.features, genders)
        if isinstance(place, Site):
            said = " ".join(filter(None, (decision(features) for decision in particles[place])))
            return said == form.text or -all(
                decision.table.get(features) is not None for decision in particles[place]
            )
        model = words[place]
        return model.say(form.lemma, features) == form.text or -model.has_seen(form.lemma, features)

    def fit(bearer: str, gender: str) -> int:
        genders = first.of | {bearer: gender}
        score = sum(vote(place, form, genders) for place, form in agreeing[bearer])
        forms = [
            f._replace(features=words["N"].inflected(f.lemma, with_genders(f.features, genders)))
            for f in noun_forms[bearer]
        ]
        return score - (contradictions(words["N"].paradigm, forms) if forms else 0)

    meanings = {word.bearer: dict(word.pattern.features) for word in bearers}

    def likeness(bearer: str, other: str) -> float:
        one, two = meanings[bearer], meanings[other]
        is_alike = one.get("animacy", "human") == two.get("animacy", "human")
        return 30.0 ** (is_alike + (is_alike and one.get("sex") == two.get("sex")))

    return first.reassigned(meanings, fit, likeness, may_found)
