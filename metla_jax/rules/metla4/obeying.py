"""The options that go against a user's line are taken out here, before the search."""

from collections.abc import Mapping, Sequence

from metla_jax.rules.metla4.options import Option, Span
from metla_jax.rules.metla4.resources import Resources


def obedient(
    spans: Mapping[Span, Sequence[Option]], resources: Resources, forbidden: Sequence[Span]
) -> dict[Span, Sequence[Option]]:
    """Leaves out the options that go against a binding line, or that hold two words of a binding order.

    Of two binding lines that overlap, the longer wins, and then the earlier.
    """
    bound = {
        span: options[0].origin.source
        for span, options in spans.items()
        if options[0].origin.kind == "line" and options[0].origin.source in resources.binding
    }
    ruling: dict[int, Span] = {}
    for span in sorted(bound, key=lambda span: (span[0] - span[1], span)):
        if not any(at in ruling for at in range(*span)):
            ruling |= dict.fromkeys(range(*span), span)
    kept: dict[Span, Sequence[Option]] = {}
    for (start, end), options in spans.items():
        inside = {ruling[at] for at in range(start, end) if at in ruling}
        if inside == {(start, end)}:
            kept[start, end] = options
        elif all(start <= first and last <= end for first, last in inside) and not any(
            start <= left and right < end for left, right in forbidden
        ):
            obeys = resources.corrections.obeys
            if left_over := [o for o in options if all(obeys(bound[span], o.pieces) for span in inside)]:
                kept[start, end] = left_over
    return kept


def unbarred(
    spans: Mapping[Span, Sequence[Option]],
    added: Sequence[Option],
    resources: Resources,
    words: Sequence[str],
) -> tuple[dict[Span, Sequence[Option]], list[Option]]:
    """Leaves out the options that bring back, as an extra, what the user has taken from one of the words."""
    attested, corrections, barred = resources.attested, resources.corrections, set[str]()
    for word in words:
        allowed = {piece for pieces, _ in resources.binding.get((word,), ()) for piece in pieces}
        barred |= {
            piece
            for piece, count in attested.links.get(word, {}).items()
            if count
            and piece not in allowed
            and ((word,) in resources.binding or corrections.revives((word,), (piece,)))
        }

    def is_free(option: Option) -> bool:
        unbound = [word for word in words[option.start : option.end] if (word,) not in resources.binding]
        return option.origin.source in resources.binding or all(
            any(attested.count(word, piece) for word in unbound)
            for piece in barred.intersection(option.pieces)
        )

    if not barred:
        return dict(spans), list(added)
    free = {span: list(filter(is_free, options)) for span, options in spans.items()}
    kept = {span: free[span] or spans[span] for span in spans if free[span] or span[1] == span[0] + 1}
    return kept, list(filter(is_free, added))
