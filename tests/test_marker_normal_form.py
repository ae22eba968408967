import random
import re

import pytest

from metla_jax import InputError, marker_normal_form

# Juola (1995, §17).
PARENTHESES = {"S": [list("(E)S"), list("(E)")], "E": [list("(E)"), ["+"]]}


def strings(grammar, longest, start=None):
    """All that a grammar generates up to a length, as a least fixed point."""
    found = {name: set() for name in grammar}
    size = -1
    while size != (size := sum(map(len, found.values()))):
        for name, bodies in grammar.items():
            for body in bodies:
                heads = {()}
                for symbol in body:
                    tails = found.get(symbol, {(symbol,)})
                    heads = {
                        head + tail for head in heads for tail in tails if len(head) + len(tail) <= longest
                    }
                found[name] |= heads
    return found[start or next(iter(grammar))]


def is_marker_normal(grammar):
    shapes = (
        "".join("N" if s in grammar else "t" for s in body) for bodies in grammar.values() for body in bodies
    )
    return all(re.fullmatch("|t|N?(tN)+", shape) for shape in shapes)


def test_the_example_of_the_thesis():
    converted = marker_normal_form(PARENTHESES)
    assert is_marker_normal(converted) and not is_marker_normal(PARENTHESES)
    assert strings(converted, 17) == strings(PARENTHESES, 17) >= {tuple("((+))(+)")}


def test_random_grammars_keep_their_strings():
    draw, sizes = random.Random(0), []
    for _ in range(400):
        names = ["S", "Ω", "S'", "S/a"][: draw.randint(1, 4)]  # Those that the conversion would like to use.
        symbols = [*names, *names, "a", "b", "a", "Ω'"]
        grammar = {
            name: [
                draw.choices(symbols, k=draw.choice([0, 1, 1, 2, 2, 3, 5])) for _ in range(draw.randint(0, 4))
            ]
            for name in names
        }
        start = draw.choice(names)
        converted = marker_normal_form(grammar, start)
        assert is_marker_normal(converted), grammar
        assert strings(converted, 5) == strings(grammar, 5, start), grammar
        sizes.append(len(strings(converted, 5)))
    assert min(sizes) == 0 and sum(size > 5 for size in sizes) > 60


def test_a_long_production_of_optional_parts_does_not_explode():
    converted = marker_normal_form({"S": [["A"] * 30], "A": [[], ["a"], ["b"]]})
    assert sum(map(len, converted.values())) < 5000
    assert len(strings(converted, 3)) == 15


@pytest.mark.parametrize(
    "arguments", [({},), ({"S": "ab"},), ({"S": [[1]]},), ({"S": 3},), ({"S": [["a"]]}, "T")]
)
def test_what_is_no_grammar_is_refused(arguments):
    with pytest.raises(InputError):
        marker_normal_form(*arguments)
