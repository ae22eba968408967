"""Word forms, learned from the target trees: from a lemma and its features to its spelling."""

import re
from collections.abc import Iterable

from metla_jax.lexical.decisions.tables import Example, Facts, Level, Rule, Table, learn_table
from metla_jax.text.tokens import capitalise, fold
from metla_jax.trees.treebanks.tree import Features

# ^ asks for a capital. Then come the letters to take off the lemma and those to add, or else the whole form.
CHANGE = re.compile(r"(\^?)(?:(?:-([^+]+))?\+(.*)|=(.+))", re.S)
_GENERAL = Level("tag features", 0), *(Level(f"tag features ending{size}", 2) for size in (1, 2, 3))
_PARTICULAR = Level("lemma features"), Level("lemma features source")
FORM_LEVELS = *_GENERAL, *_PARTICULAR


def form_facts(lemma: str, tag: str, features: Features, source: str) -> Facts:
    """`source` is the lemma that it translates, since one lemma may stand for several derived words."""
    endings = {f"ending{size}": lemma[-size:] for size in (1, 2, 3)}
    listed = ",".join(f"{name}:{value}" for name, value in sorted(features.items()))
    return {"lemma": lemma, "tag": tag, "features": listed, "source": source, **endings}


def learn_forms(words: Iterable[tuple[Facts, str]]) -> Table:
    """An ending is general if many lemmas have it, however rare they are. A lemma's usual form comes last."""
    examples = [Example(facts, (_change(str(facts["lemma"]), form),)) for facts, form in words]
    kinds = {(own.facts["lemma"], own.facts["features"], own.results): own for own in examples}
    general = learn_table([own for own in kinds.values() if own.results[0][0] != "="], _GENERAL)
    usual = learn_table(examples, [Level("lemma")], ["+"] * len(examples))
    table = Table([*general.rules, *usual.rules])
    said = [rule.result if (rule := table.find(own.facts)) else "+" for own in examples]
    return Table([*learn_table(examples, _PARTICULAR, said).rules, *table.rules])


def inflect(forms: Table, facts: Facts, copied: str = "") -> tuple[str, Rule | None]:
    """A word that is `copied` from the source keeps its letters, and gains an ending if it has none."""
    lemma, rule = copied or str(facts["lemma"]), forms.find(facts)
    if not (rule and (found := CHANGE.fullmatch(rule.result))):
        return lemma, None
    capital, lost, added, whole = found.groups("")
    if not lemma.endswith(lost) or (copied and (lost or whole or fold(copied) != facts["lemma"])):
        return lemma, None
    form = whole or lemma.removesuffix(lost) + added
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
