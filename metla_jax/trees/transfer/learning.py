"""Learns a few tables of rules from the pieces of all the trees."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from metla_jax.lexical.decisions.tables import Level, Table, learn_table
from metla_jax.trees.evidence.aligner import Match
from metla_jax.trees.evidence.triples import marker_of
from metla_jax.trees.spelling.forms import form_facts, learn_forms
from metla_jax.trees.transfer.cutting import Cut
from metla_jax.trees.transfer.facts import NOTHING

LEVELS = {
    "words": (
        Level("word"),
        Level("word function", 2),
        Level("word form", 2),
        Level("word marker", 2),
        Level("word head-class", 2),
        Level("word head", 2),
        Level("word with", 2),
    ),
    "operands": (
        Level("function"),
        Level("function tag head-tag", 2),
        Level("function marker", 2),
        Level("function marker head-class", 2),
        Level("function marker head-class class", 2),
        Level("function marker head", 2),
        Level("function word", 2),
        Level("function marker head class", 2),
        Level("function head word", 2),
    ),
    "fillers": (
        Level("lacks tag"),
        Level("lacks tag person", 2),
        Level("lacks class", 2),
        Level("lacks word", 2),
    ),
    "features": (
        Level("feature tag"),
        Level("feature tag function", 2),
        Level("feature tag source-value", 2),
        Level("feature lemma"),
        Level("feature tag function source-function marker", 3),
        Level("feature tag marker parts", 3),
        Level("feature lemma source-form"),
        Level("feature lemma function", 2),
        Level("feature lemma marker", 2),
        Level("feature tag function head marker", 3),
        Level("feature lemma function head source-form", 2),
    ),
    "order": (
        Level("one other"),
        Level("tag one other", 2),
        Level("one-source other-source", 3),
        Level("one other one-word", 2),
        Level("one other other-word", 2),
        Level("one-source other-word", 3),
        Level("one-word other-source", 3),
    ),
}
_LEAST_WITNESSES, _LEAST_PURITY = 2, 0.8  # For a word to be taken out of its class.
_MOST_SPLITTINGS = 3
_TREES_FOR_A_WITNESS = 40


def learn_transfer(
    matches: Sequence[Match], classes: Mapping[str, str], has_fillers: bool
) -> dict[str, Table]:
    """Learns each table of transfer rules, and returns them by the names of their sections."""
    cuts = [Cut(match, classes) for match in matches]
    names: dict[str, dict[str, None]] = defaultdict(dict)
    for word in (word for match in matches for word in match.target.words):
        names[word.tag] |= dict.fromkeys(word.features)
    listed = {tag: sorted(features) for tag, features in names.items()}
    makers = {
        "words": lambda cut: cut.words(has_fillers),
        "operands": Cut.operands,
        "fillers": lambda cut: cut.fillers() if has_fillers else (),
        "features": lambda cut: cut.features(listed),
        "order": Cut.orders,
    }
    # In a small treebank, one example has to be enough for an exception.
    enough = 1 + len(matches) // _TREES_FOR_A_WITNESS
    levels = {
        name: [Level(names, min(gain, enough)) for names, gain in table] for name, table in LEVELS.items()
    }
    tables = {
        name: learn_table([example for cut in cuts for example in make(cut)], levels[name])
        for name, make in makers.items()
    }
    if all(rule.result == NOTHING for rule in tables["fillers"].rules):
        tables["fillers"] = Table()
    return tables | {"forms": forms_of(matches)}


def forms_of(matches: Sequence[Match]) -> Table:
    """Learns the table of word forms from the target trees."""
    return learn_forms(
        (form_facts(word.lemma, word.tag, word.features, sources.get(word, "")), word.form)
        for match in matches
        for sources in [{target: source.lemma for source, target in match.translations.items()}]
        for word in match.target.words
    )


def split_on_conflict(matches: Sequence[Match], classes: Mapping[str, str]) -> dict[str, str]:
    """Splits a class whose words give an operand different target functions, by that function."""
    operands = [
        ((word.parent.lemma, word.lemma), (word.function, marker_of(word)), match.pairs[word].function)
        for match in matches
        for word in match.source.words
        if word in match.pairs and word.parent
    ]
    refined = dict(classes)
    for side in (1, 0) * _MOST_SPLITTINGS:
        rules: dict[tuple, dict[str, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
        for words, function, result in operands:
            if words[side] in refined:
                rules[refined[words[side]], refined.get(words[1 - side], words[1 - side]), function][
                    words[side]
                ][result] += 1
        is_split: set[str] = set()
        for (name, *_), uses in rules.items():
            clear = {word: results.most_common(1)[0] for word, results in uses.items()}
            sure = {
                w: r
                for w, (r, n) in clear.items()
                if n >= max(_LEAST_WITNESSES, _LEAST_PURITY * uses[w].total())
            }
            if name not in is_split and len(set(sure.values())) > 1:
                is_split.add(name)
                usual = sure.get(name) or Counter(sure.values()).most_common(1)[0][0]
                founders: dict[str, str] = {}
                refined |= {
                    word: founders.setdefault(result, word)
                    for word, result in sure.items()
                    if result != usual
                }
    return refined
