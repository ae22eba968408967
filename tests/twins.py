"""Plain Python twins of the kernels, and a way to run a kernel as training does."""

import jax

from metla_jax.search.devices import compiler_options


def run_compiled(function, *arguments):
    return jax.device_get(jax.jit(function, compiler_options=compiler_options())(*arguments))


def lcs(one, other):
    row = [0] * (len(other) + 1)
    for token in one:
        above = row[:]
        for column, wanted in enumerate(other):
            row[column + 1] = above[column] + 1 if token == wanted else max(row[column], above[column + 1])
    return row[-1]


def indel(one, other):
    return len(one) + len(other) - 2 * lcs(one, other)
