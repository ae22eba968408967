"""A METLA-4 translation is turned into a derivation here."""

from collections.abc import Iterator, Sequence

from metla_jax.rules.metla4.confidence import confidences
from metla_jax.rules.metla4.grammar import Grammar
from metla_jax.rules.metla4.options import Option
from metla_jax.rules.metla4.reasons import origin_of, reason_for, reason_for_added
from metla_jax.rules.metla4.statements import Example, slot, slot_class
from metla_jax.rules.notation.pieces import shown
from metla_jax.rules.tracing.derivation import CORRECTION, Key, Reason, Step, Taken, phrase_step, word_step
from metla_jax.rules.tracing.novel import Novel
from metla_jax.text.pieces import holds
from metla_jax.text.tokens import is_mark


def derive(grammar: Grammar, tokens: Sequence[str]) -> Step | None:
    if not tokens:
        return None
    if (number := grammar.example_of(tokens)) is not None:
        return _recalled(grammar, tokens, number)
    choice = grammar.choice(tokens)
    words, trust = confidences(choice, grammar.resources, grammar.tuning, tokens)
    steps: dict[Option, Step | None] = {}
    for option in (option for option in choice.best.options if option.end):
        steps[option] = step = _step(grammar, tokens, option)
        if step and not _is_given_by_the_user(step, tokens):
            _rate(step, tokens, [(word.text, chance) for word, chance in words if option in word.options])
            step.reason = None if option.origin.kind == "copy" else reason_for(option, choice, grammar)
    spoken = [
        item for option in choice.best.options for item in ([steps[option]] if option.end else option.pieces)
    ]
    keys = _order_keys(grammar, tokens, choice.best.options)
    keys += [_entry_key(grammar, ())] if len(steps) < len(choice.best.options) else []
    root = phrase_step(
        "sentence", keys, [steps[option] for option in sorted(steps, key=lambda o: o.start)], spoken
    )
    if root:
        root.confidence, root.word_confidences = trust, [(word.text, chance) for word, chance in words]
        root.reason = reason_for_added(choice, grammar)
    return root


def _is_given_by_the_user(step: Step, tokens: Sequence[str]) -> bool:
    """Tells whether a step is a pattern's or a new word's, which has a confidence of its own."""
    is_new = isinstance(step.token, Novel) and not step.token.is_copied
    return is_new or any(isinstance(token, Taken) and token.step is step for token in tokens)


def _rate(step: Step, tokens: Sequence[str], words: list[tuple[str, float]]) -> None:
    """Gives an option's step, and the step in its slot, the confidence in the words that they say."""
    for part in (step, *(part for part in step.parts if part.spoken)):
        if not _is_given_by_the_user(part, tokens):
            part.word_confidences, part.is_counted = words, False
            part.confidence = min((chance for _, chance in words), default=1.0)


def _step(grammar: Grammar, tokens: Sequence[str], option: Option) -> Step | None:
    origin = option.origin
    keys: list[Key] = [_entry_key(grammar, origin.source)] if origin.source else []
    keys += [CORRECTION] * (origin.source in grammar.resources.binding)
    if origin.affix:
        keys.append(
            (
                "affix",
                origin.affix,
                tuple(a.pieces for a in grammar.resources.affixes[origin.affix].alternatives),
            )
        )
    keys += [("example", origin.example)] * (origin.kind == "fragment")
    if option.end == option.start + 1:
        token = tokens[option.start]
        step = word_step(token, grammar.class_of(token), option.pieces, keys, 1.0)
        if step and step.token is token:
            step.is_counted, step.is_guessed = (
                False,
                origin.kind == "affix" and token not in grammar.resources.classes,
            )
            step.is_copied = origin.kind == "copy" and option.pieces == (token,) and not step.rules
            step.words_of = _words_of(grammar, step) if len(option.pieces) > 1 else {}
        return step
    words = [Step(grammar.class_of(token), token=token) for token in tokens[option.start : option.end]]
    step = Step(
        "phrase" if origin.source else "fragment",
        keys,
        parts=list(words),
        spoken=list(option.pieces),
        words=words,
    )
    if (filler := option.filler) and option.slot_place is not None:
        inner, at = _step(grammar, tokens, filler), filler.start - option.start
        if inner and filler.origin.kind != "copy":
            inner.reason = origin_of(filler, grammar)
        del words[at]
        step.parts[at : at + 1] = [inner] if inner else []
        step.spoken[option.slot_place : option.slot_place + len(filler.pieces)] = [inner] if inner else []
    step.words_of = _words_of(grammar, step)
    return step


def _words_of(grammar: Grammar, step: Step) -> dict[str, list[Step]]:
    """Finds the word that each piece of a phrase is likeliest to translate. A mark that it adds has none."""
    attested, found = grammar.resources.attested, dict[str, list[Step]]()
    for piece in (item for item in step.spoken if isinstance(item, str)):
        links = {word: attested.count(str(word.token), piece) for word in step.words}
        best = max(links, key=lambda word: links[word] * attested.forward(str(word.token), piece))
        if links[best] or (is_mark(piece) and piece != best.token):
            found[piece] = [best] if links[best] else []
    return found


def _entry_key(grammar: Grammar, source: tuple[str, ...]) -> Key:
    return "entry", source, tuple(pieces for pieces, _ in grammar.resources.entries[source])


def _order_keys(grammar: Grammar, tokens: Sequence[str], options: Sequence[Option]) -> list[Key]:
    """Lists the rules that call for each swap that was made, and those that kept two words from a swap."""
    ranks = {
        at: rank
        for rank, option in enumerate(options)
        if option.pieces
        for at in range(option.start, option.end)
    }
    keys: dict[Key, None] = {}
    for left, right, rules in grammar.resources.order.fitting(tokens, list(map(grammar.class_of, tokens))):
        if left in ranks and right in ranks and ranks[left] != ranks[right]:
            swaps = ranks[left] > ranks[right]
            if any(rule.swaps or rule in grammar.resources.corrections.order for rule in rules):
                keys |= dict.fromkeys(("order", rule.context, swaps) for rule in rules if rule.swaps == swaps)
    return list(keys)


def _recalled(grammar: Grammar, tokens: Sequence[str], number: int) -> Step:
    """Returns the derivation of a training sentence, whose pieces come from their linked words."""
    example = grammar.resources.examples[number]
    words = [Step(grammar.class_of(token), token=token) for token in tokens]
    spoken: list[Step | str] = []
    for to, piece in enumerate(example.target):
        sources = [words[at] for at, linked in example.links if linked == to]
        spoken.append(Step(shown(piece), spoken=[piece], words=sources) if sources else piece)
    key, label = ("example", number), "training sentence"
    step = Step(label, [key], parts=words, spoken=spoken, reason=Reason(label, [], key, [], 0))
    step.borne_out = [_entry_key(grammar, source) for source in _borne_out(grammar, example)]
    return step


def _borne_out(grammar: Grammar, example: Example) -> Iterator[tuple[str, ...]]:
    """Yields the sources of the lines of which an example has the words and one of the translations."""
    resources, (words, target, links, _) = grammar.resources, example
    linked_words, linked_pieces = ({link[side] for link in links} for side in (0, 1))
    unlinked = {piece for to, piece in enumerate(target) if to not in linked_pieces}
    if any(unlinked.issuperset(pieces) for pieces, _ in resources.entries.get((), ())):
        yield ()
    slots = [slot(resources.classes.get(word, "")) for word in words]
    for start in range(len(words)):
        for end in range(start + 1, min(len(words), start + resources.longest) + 1):
            run = words[start:end]
            slotted = ((*run[:at], slots[start + at], *run[at + 1 :]) for at in range(len(run)))
            for source in filter(resources.entries.__contains__, (run, *slotted)):
                is_silent = linked_words.isdisjoint(range(start, end))
                if any(
                    _has(target, pieces) if pieces else is_silent for pieces, _ in resources.entries[source]
                ):
                    yield source


def _has(target: tuple[str, ...], pieces: tuple[str, ...]) -> bool:
    """Tells whether a target has a translation. Where that has a slot, it need only have its two sides."""
    at = next((at for at, piece in enumerate(pieces) if slot_class(piece)), len(pieces))
    return all(holds(target, side) for side in (pieces[:at], pieces[at + 1 :]) if side)
