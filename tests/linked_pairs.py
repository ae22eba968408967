"""A small model-written corpus with its links, from which METLA-4's lines are learned without JAX."""

import itertools
import re

from metla_jax import Translator
from metla_jax.models.metla4.lines import learn_lines
from metla_jax.models.metla4.order import learn_order
from metla_jax.rules.document import format_rules
from metla_jax.rules.metla4.grammar import Grammar
from metla_jax.rules.metla4.statements import Example
from metla_jax.rules.metla4.writer import format_appendix, format_grammar
from metla_jax.text.writing import Writing

NOUNS = {"dog": "perro", "cat": "gato", "book": "libro", "house": "casa", "cow": "vaca", "table": "mesa"}
ADJECTIVES = {"red": "roj", "white": "blanc", "small": "pequeñ", "old": "viej"}
VERBS = {"falls": "cae", "stays": "queda", "shines": "brilla"}
UNSEEN = {("red", "cow"), ("old", "dog"), ("small", "book")}
CLASSES = (
    {"the": "THE", "not": "NOT", "does": "DOES"}
    | dict.fromkeys([*NOUNS, *(f"{noun}s" for noun in NOUNS)], "DOG")
    | dict.fromkeys(ADJECTIVES, "RED")
    | dict.fromkeys(VERBS, "FALLS")
)


def example(source, target, links):
    written = f"{source.capitalize()}.", f"{target.capitalize()}."
    return Example(tuple(source.split()), tuple(target.split()), tuple(sorted(links)), written)


def examples():
    verbs = itertools.cycle(VERBS.items())
    for (adjective, stem), (noun, said) in itertools.product(ADJECTIVES.items(), NOUNS.items()):
        if (adjective, noun) not in UNSEEN:
            (verb, does), the = next(verbs), "la" if said[-1] == "a" else "el"
            source, target = f"the {adjective} {noun}", f"{the} {said} {stem}{said[-1]}"
            yield example(f"{source} {verb}", f"{target} {does}", [(0, 0), (1, 2), (2, 1), (3, 3)])
            yield example(
                f"the {noun} does not {verb}", f"{the} {said} no {does}", [(0, 0), (1, 1), (3, 2), (4, 3)]
            )
    for noun in list(NOUNS)[1:5]:
        yield example(f"{noun}s", f"{NOUNS[noun]}s", [(0, 0)])
    yield example("the dog stays", "aquí sigue Rex", [])


def rules():
    pairs = list(examples())
    votes = [dict.fromkeys(pair.links, 1.0) for pair in pairs]
    grammar = Grammar(learn_lines(pairs, votes, CLASSES, learn_order(pairs, CLASSES, 60), 100))
    return format_rules("metla4", format_grammar(grammar), Writing(), format_appendix(grammar))


def edited(text, pattern, replacement):
    """Returns a translator whose rules have one change."""
    changed, count = re.subn(pattern, replacement, text, count=1, flags=re.MULTILINE)
    assert count, pattern
    return Translator(changed)
