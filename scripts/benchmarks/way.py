"""Repeats the 'commit suicide' experiments of Way (Translating with Examples, section 4) with LFG-DOT3."""

import tempfile
from pathlib import Path

from harness import print_head, print_row

from metla_jax import train_trees
from metla_jax.trees.translator import TreeTranslator

SPECIFIC = 4  # The place of the one pair with 'se suicide'.
DICTIONARY = (
    "john jean, mary marie, peter pierre, commit commettre, nominate commettre, sleep dormir, be être, "
    "tragic tragique, suicide suicide, crime crime, murder meurtre, attack attentat, mistake faute, "
    "arbitrator arbitre, error erreur, injustice injustice, the le, a un"
)
PAPER = {(1, "John"): 0.585, (1, "Mary"): 0.923, (2, "John"): 0.208, (2, "Mary"): 0.686}


def clause(subject: str, verb: str, lemma: str, rest: str = "") -> str:
    return f"(S (NP {subject}) (VP (V[lemma={lemma}|Number=Sing] {verb}) {rest}))"


def committing(names: str, english: str, french: str, verb: str = "commit") -> tuple[str, str]:
    (name, nom), (article, noun), (determiner, substantif) = names.split(), english.split(), french.split()
    return (
        clause(name, f"{verb}s", verb, f"(NP (D[lemma={article.removesuffix('n')}] {article}) (N {noun}))"),
        clause(
            nom,
            "commet",
            "commettre",
            f"(NP (D[lemma={'le' if determiner[0] == 'l' else 'un'}] {determiner}) (N {substantif}))",
        ),
    )


PAIRS = [
    (
        clause("suicide", "is", "be", "(A tragic)"),
        clause("(D le) (N suicide)", "est", "être", "(A tragique)"),
    ),
    committing("John Jean", "the crime", "le crime"),
    committing("John Jean", "the murder", "le meurtre"),
    (clause("John", "sleeps", "sleep"), clause("Jean", "dort", "dormir")),
    (
        clause("Mary", "commits", "commit", "(NP suicide)"),
        "(S (NP Marie) (VP (CL se) (V[lemma=suicider|Number=Sing] suicide)))",
    ),
    committing("Mary Marie", "an attack", "un attentat"),
    committing("Mary Marie", "the mistake", "la faute"),
    committing("Peter Pierre", "an arbitrator", "un arbitre", "nominate"),
    committing("Peter Pierre", "an error", "une erreur"),
    committing("Peter Pierre", "an injustice", "une injustice"),
]


def trained(pairs: list[tuple[str, str]], model: str, dictionary: str) -> TreeTranslator:
    """Trains on pairs of trees. `dictionary` has a source word and a target word between each two commas."""
    with tempfile.TemporaryDirectory() as name:
        source, target, words = (Path(name, file_name) for file_name in ("source", "target", "words.tsv"))
        for file, trees in zip((source, target), zip(*pairs, strict=True), strict=True):
            file.write_text("\n".join(trees), "utf-8")
        words.write_text(
            "\n".join(entry.strip().replace(" ", "\t") for entry in dictionary.split(",")), "utf-8"
        )
        return train_trees(source, target, model=model, dictionary=words)


def experiment(number: int, has_noun: bool = False, has_eighth: bool = True) -> dict[str, dict[str, float]]:
    """Returns each translation's probability, for John and for Mary.

    The second experiment has all pairs but one five times.
    """
    pairs = [pair for at, pair in enumerate(PAIRS) for _ in range(1 if at == SPECIFIC or number == 1 else 5)]
    if has_noun:  # One more linked node.
        pairs = [(source.replace("(NP suicide)", "(NP (N suicide))"), target) for source, target in pairs]
    translator = trained(pairs, "lfg-dot3", DICTIONARY)
    for fragment in () if has_eighth else translator._tree_engine.grammar.fragments:
        if [leaf.word or leaf.label for leaf in fragment.source.leaves] in (
            ["john", "V", "NP"],
            ["mary", "V", "NP"],
        ):
            fragment.chance = 0
    return {
        name: {
            ranked.text: ranked.chance for ranked in translator.ranked_translations(f"{name} commits suicide")
        }
        for name in ("John", "Mary")
    }


if __name__ == "__main__":
    print_head(
        "experiment",
        "sentence",
        "the paper",
        "ours",
        "without the eighth derivation",
        "with an N inside the NP 'suicide'",
    )
    for number, name in PAPER:
        specific = f"{'Jean' if name == 'John' else 'Marie'} se suicide"
        ours = (
            f"{experiment(number, **variant)[name][specific]:.3f}"
            for variant in ({}, {"has_eighth": False}, {"has_noun": True})
        )
        print_row(number, specific, PAPER[number, name], *ours)
