"""Learns from the target trees how a lemma is spelt with given features."""

import re
from collections.abc import Iterable

from metla_jax.lexical.decisions.lists import Facts, Rule
from metla_jax.lexical.decisions.tables import Example, Level, Table, learn_table
from metla_jax.text.tokens import capitalise, fold
from metla_jax.trees.treebanks.tree import Features

# ^ asks for a capital. Then come the letters to take off the lemma and those to add, or else the whole form.
CHANGE = re.compile(r"(\^?)(?:(?:-([^+]+))?\+(.*)|=(.+))", re.S)
_GENERAL = Level("tag features", 0), *(Level(f"tag features ending{size}", 2) for size in (1, 2, 3))
_PARTICULAR = Level("lemma features"), Level("lemma features source")
FORM_LEVELS = *_GENERAL, *_PARTICULAR


def form_facts(lemma: str, tag: str, features: Features, source: str) -> Facts:
    """Returns what a rule for forms can ask about.

    `source` is the lemma that the word translates, since one lemma may stand for several derived words.
    """
    endings = {f"ending{size}": lemma[-size:] for size in (1, 2, 3)}
    listed = ",".join(f"{name}:{value}" for name, value in sorted(features.items()))
    return {"lemma": lemma, "tag": tag, "features": listed, "source": source, **endings}


def learn_forms(words: Iterable[tuple[Facts, str]]) -> Table:
    """Learns rules for forms, of which a lemma's usual form comes last.

    An ending is general if many lemmas have it, however rare they are.
    """
    examples = [Example(facts, (_change(str(facts["lemma"]), form),)) for facts, form in words]
    kinds = {
        (example.facts["lemma"], example.facts["features"], example.results): example for example in examples
    }
    general = learn_table([example for example in kinds.values() if example.results[0][0] != "="], _GENERAL)
    usual = learn_table(examples, [Level("lemma")], ["+"] * len(examples))
    table = Table([*general.rules, *usual.rules])
    said = [rule.result if (rule := table.find(example.facts)) else "+" for example in examples]
    return Table([*learn_table(examples, _PARTICULAR, said).rules, *table.rules])


def inflect(forms: Table, facts: Facts, copied: str = "") -> tuple[str, Rule | None]:
    """Returns a form and its rule. A `copied` source word keeps its letters, and may only gain an ending."""
    lemma, rule = copied or str(facts["lemma"]), forms.find(facts)
    if not (rule and (found := CHANGE.fullmatch(rule.result))):
        return lemma, None
    capital, lost, added, irregular = found.groups("")
    if not lemma.endswith(lost) or (copied and (lost or irregular or fold(copied) != facts["lemma"])):
        return lemma, None
    form = irregular or lemma.removesuffix(lost) + added
    return capitalise(form) if capital and not copied else form, rule


def _change(lemma: str, form: str) -> str:
    capital = "^" * (form[:1].isupper() and capitalise(fold(form[0]) + form[1:]) == form)
    plain = fold(form[0]) + form[1:] if capital else form
    shared = next(
        (at for at, (one, other) in enumerate(zip(lemma, plain, strict=False)) if one != other),
        min(len(lemma), len(plain)),
    )
    if not shared or "+" in lemma[shared:]:
        return f"={form}"
    return capital + f"-{lemma[shared:]}" * (shared < len(lemma)) + f"+{plain[shared:]}"
