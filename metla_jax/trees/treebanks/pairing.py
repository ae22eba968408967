"""Pairs the sentences of two treebanks, by their ids or else by their order."""

from metla_jax.errors import counted
from metla_jax.trees.treebanks.reading import Treebank, check_parallel

_MOST_LISTED = 20


def paired(source: Treebank, target: Treebank) -> tuple[Treebank, Treebank, list[str]]:
    """Returns the two treebanks with each sentence opposite its translation, and warnings for the user.

    Ids decide if no file has one twice, and most sentences of the shorter file find a partner by them.
    Otherwise the order does, and `InputError` is raised if the lengths differ.
    """
    banks = source, target
    by_id = [{sentence.id: sentence for sentence in bank.sentences if sentence.id} for bank in banks]
    shared = dict.fromkeys(id for id in by_id[0] if id in by_id[1])
    are_unique = all(
        len(ids) == sum(bool(sentence.id) for sentence in bank.sentences)
        for ids, bank in zip(by_id, banks, strict=True)
    )
    in_order = [[sentence.id for sentence in bank.sentences] for bank in banks]
    is_in_step = len(in_order[0]) == len(in_order[1]) and all(
        one == other or not (one and other) for one, other in zip(*in_order, strict=True)
    )
    if is_in_step or not are_unique or 2 * len(shared) <= min(map(len, in_order)):
        warnings = check_parallel(source, target) if not is_in_step else []
        if shared and not is_in_step and not warnings:
            warnings = [f"{source.name} and {target.name} share too few sent_ids, so are paired in order."]
        return source, target, warnings
    warnings = []
    for bank, other in banks, banks[::-1]:
        if alone := [sentence for sentence in bank.sentences if sentence.id not in shared]:
            places = [f"'{s.id}' (line {s.line})" if s.id else f"no id (line {s.line})" for s in alone]
            listed = ", ".join(places[:_MOST_LISTED]) + ", …" * (len(places) > _MOST_LISTED)
            count = counted(len(alone), "sentence")
            warnings.append(f"{bank.name}: skipped {count} whose sent_id is not in {other.name}: {listed}.")
    sources, targets = ([sentences[id] for id in shared] for sentences in by_id)
    return source._replace(sentences=sources), target._replace(sentences=targets), warnings
