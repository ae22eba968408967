"""Times a sentence with 1,000 lexical patterns, and with 100,000."""

import random

from harness import print_head, print_row, seconds

from metla_jax import Translator

RULES = """metla-rules 3
model patterns
[patterns]
NP[n=?n] = the @N[n=?n] -> le @N
NP[n=?n] = @NP[n=?n] of @NP -> @1 de @2
VP = @V @NP -> @V @NP
S = @NP @VP -> @NP @VP
"""
# A word, a verb, an idiom with a common first word, a half-filled phrase, and one that asks for a feature.
LEXICAL = (
    "N[n=sg lex=n{0}] = n{0} -> t{0}",
    "V = v{0} -> t{0}",
    "NP = the n{0} n{0} -> t{0}",
    "VP = v{0} @NP up -> t{0} @NP",
    "NP = the @N[lex=n{0}] of @NP -> t{0} @NP",
)
FEW, MANY, REPEATS = 1000, 100_000, 7


def translator(patterns: int) -> Translator:
    lines = (form.format(number) for number in range(patterns // len(LEXICAL)) for form in LEXICAL)
    return Translator(RULES + "\n".join(lines))


if __name__ == "__main__":
    dice, form = random.Random(0), "the n{} of the n{} v{} the n{} of the n{} up"
    sentences = [form.format(*dice.choices(range(FEW // len(LEXICAL)), k=5)) for _ in range(500)]
    loaded: list[Translator] = []
    loading = [seconds(lambda size=size: loaded.append(translator(size))) for size in (FEW, MANY)]
    outputs = [list(map(sized.translate, sentences)) for sized in loaded]
    assert outputs[0] == outputs[1] and not any(" n" in output for output in outputs[0])
    rounds = [
        [seconds(lambda sized=sized: list(map(sized.translate, sentences))) for sized in loaded]
        for _ in range(REPEATS)
    ]
    times = [sorted(column)[REPEATS // 2] / len(sentences) for column in zip(*rounds, strict=True)]
    print_head("patterns", "seconds to load", "ms a sentence", "ratio")
    for size, load, time in zip((FEW, MANY), loading, times, strict=True):
        print_row(f"{size:,}", f"{load:.2f}", f"{1000 * time:.2f}", f"{time / times[0]:.2f}")
