"""The file of tests, which names the sentences that reveal each feature, is read here."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from metla_jax.corpus.files.text_files import read_text
from metla_jax.corpus.files.toml import parse_toml
from metla_jax.elicit.questions.source_grammar import Features, Node
from metla_jax.errors import InputError, suggest

QUESTIONNAIRE_VERSION = 1
SCOPES = "word", "phrase", "sentence"
_FOCUS = re.compile(r"(\w+)(?:\[([\w-]+)(!?)=([\w|-]+)\])?")
_KINDS: dict[str, Any] = {
    "pairs": list,
    "look_at": list,
    "scope": str,
    "in_some_pairs": bool,
    "sentences": list,
    "order": dict,
    "requires": str,
    "about": str,
    "skips": str,
}


class Focus(NamedTuple):
    """A focus picks out words of a category, as N[role=object] does."""

    category: str
    feature: str
    is_negated: bool
    values: tuple[str, ...]

    def leaves(self, tree: Node) -> list[Node]:
        of_category = (leaf for leaf in tree.leaves if leaf.category == self.category)
        return [
            n
            for n in of_category
            if not self.feature or (n.features.get(self.feature) in self.values) != self.is_negated
        ]


class Test(NamedTuple):
    """A test names the sentences that show whether a language has one feature, and where to look."""

    name: str
    trials: tuple[tuple[str, ...], ...]  # Minimal pairs of ids, or single ones in a test of order.
    look_at: tuple[Focus, ...]
    letters: str  # In a test of order, one for each focus.
    scope: str
    in_some_pairs: bool
    requires: str
    about: Features  # Values that make no difference in a language that fails the test.
    skips: Features  # Sentences with all of these are not asked in such a language.
    texts: Mapping[str, str]


class Diagnostics(NamedTuple):
    """This holds the file of tests: the tests themselves, and its advice to the learners."""

    tests: tuple[Test, ...]
    likeliest: tuple[str, ...]  # Features, in the order in which the learners prefer them.
    like: Mapping[str, str]  # For a value that has no example, the one whose rules it follows.


def read_features(text: str) -> dict[str, str]:
    """Reads features that are written as in 'number=plural sex=male'."""
    for item in (word for word in text.split() if not re.fullmatch(r"[^=]+=[^=]+", word)):
        raise InputError(f"'{item}' is not a feature", "Write it without spaces: number=plural.")
    return dict(item.split("=") for item in text.split())


def read_diagnostics(path: Path, language: str, ids: Collection[str]) -> Diagnostics:
    """Reads and checks the file of tests. `ids` are those of the questionnaire's sentences."""
    text, place = read_text(path), ""
    try:
        values = parse_toml(text)
        if (version := _value(values, "format", int)) > QUESTIONNAIRE_VERSION:
            cause = f"this is format {version}, and this release reads up to format {QUESTIONNAIRE_VERSION}"
            raise InputError(cause, "Upgrade metla-jax.")
        for name in values.keys() - (known := {"format", "likeliest", "like", "tests"}):
            raise InputError(f"there is no key '{name}'", suggest(name, known))
        like = {value: str(other) for value, other in _value(values, "like", dict).items()}
        likeliest, tables, tests = _value(values, "likeliest", list), _value(values, "tests", dict), {}
        for name in tables:
            place = f"in [tests.{name}], "
            tests[name] = _test(name, _value(tables, name, dict), language, ids)
            if (needed := tests[name].requires) and (needed not in tests or needed == name):
                raise InputError(
                    f"no test above it is named '{needed}'", "Put a test below the one that it requires."
                )
        return Diagnostics(tuple(tests.values()), tuple(map(str, likeliest)), like)
    except InputError as error:
        raise InputError(place + error.problem, file=path) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"the tests cannot be read: {error}", "Write TOML.", file=path) from None


def _value(table: Mapping[str, Any], name: str, kind: type) -> Any:
    if not isinstance(value := table.get(name, kind()), kind):
        wanted = {list: "a [list]", dict: "a table", str: 'a "text"', int: "a number", bool: "true or false"}
        raise InputError(f"{name} cannot be {value!r}", f"Write {wanted[kind]}.")
    return value


def _test(name: str, table: Mapping[str, Any], language: str, ids: Collection[str]) -> Test:
    for key in (name for name in table if name not in _KINDS and not isinstance(table[name], dict)):
        raise InputError(f"there is no key '{key}'", suggest(key, _KINDS))
    values = {key: _value(table, key, kind) for key, kind in _KINDS.items()}
    order, scope = values["order"], values["scope"] or "sentence"
    trials = [[id] for id in values["sentences"]] if order else values["pairs"]
    if len(trials) < 2 or not all(isinstance(t, list) and len(t) == 2 - bool(order) for t in trials):
        raise InputError(
            "there are too few sentences", "Give two or more 'pairs' of ids, or 'sentences' and an 'order'."
        )
    for id in (id for trial in trials for id in trial if not isinstance(id, str) or id not in ids):
        raise InputError(f"no sentence has the id '{id}'", "Take one from the first column of the sentences.")
    if scope not in SCOPES:
        raise InputError(f"there is no scope '{scope}'", suggest(scope, SCOPES))
    if any(len(letter) != 1 for letter in order) or not (
        focuses := list(order.values()) or values["look_at"]
    ):
        raise InputError(
            "it names no words to look at", 'Write look_at = ["N"], or order = { A = "ADJ", N = "N" }.'
        )
    texts = {key: str(text) for key, text in _value(table, language, dict).items()}
    for key in (key for key in (("says", *order) if order else ("yes", "no")) if key not in texts):
        raise InputError(f"{language}.{key} is missing", "Say the finding in plain words.")
    return Test(
        name,
        tuple(map(tuple, trials)),
        tuple(map(_focus, focuses)),
        "".join(order),
        scope,
        values["in_some_pairs"],
        values["requires"],
        read_features(values["about"]),
        read_features(values["skips"]),
        texts,
    )


def _focus(text: object) -> Focus:
    if not (found := _FOCUS.fullmatch(str(text))):
        raise InputError(f"'{text}' names no kind of word", "For example: N, or N[role=subject|object].")
    category, feature, sign, values = found.groups("")
    return Focus(category, feature, bool(sign), tuple(values.split("|")))
