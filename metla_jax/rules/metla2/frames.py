"""A frame is stated in one line, such as `S = NP NEG _ NP  order 1 {ne if 2} _ 2 3  agrees 1`."""

from metla_jax.rules.metla2.grammar import HEAD, Frame, Insertion
from metla_jax.rules.notation.lines import Line, phrase, quote

FRAME_EXAMPLE = "S = NP _ NP  order 1 2 _"
_HERE, _ORDER, _AGREES, _IF = "_", "order", "agrees", "if"
_KEYWORDS = _HERE, _ORDER, _AGREES, "="


def source_order(frame: Frame) -> tuple[int, ...]:
    """Returns the order that leaves the word and its arguments where they are."""
    before = len(frame.left)
    return (*range(1, before + 1), HEAD, *range(before + 1, len(frame.expected) + 1))


def format_frame(frame: Frame) -> str:
    def expectation(categories: frozenset[str]) -> str:
        names = " ".join(quote(name, _KEYWORDS) for name in sorted(categories))
        return names if len(categories) == 1 else f"{{{names}}}"

    def item(part: int | Insertion) -> str:
        if isinstance(part, int):
            return _HERE if part == HEAD else str(part)
        return f"{{{phrase(part.phrase, [_IF])}{f' {_IF} {part.argument}' * bool(part.argument)}}}"

    text = " ".join(
        [
            quote(frame.result, _KEYWORDS),
            "=",
            *map(expectation, frame.left),
            _HERE,
            *map(expectation, frame.right),
        ]
    )
    text += f"  {_ORDER} {' '.join(map(item, frame.order))}" * (frame.order != source_order(frame))
    return text + f"  {_AGREES} {frame.agrees}" * bool(frame.agrees)


def read_frame(line: Line) -> Frame:
    result = line.word("the category that the frame makes", FRAME_EXAMPLE, _KEYWORDS)
    line.expect("=", FRAME_EXAMPLE)
    left = _expectations(line)
    line.expect(_HERE, FRAME_EXAMPLE)
    frame = Frame(result, left, _expectations(line))
    order = _order(line, frame) if line.accept(_ORDER) else source_order(frame)
    agrees = _argument(line, frame) if line.accept(_AGREES) else HEAD
    line.finish(FRAME_EXAMPLE)
    return frame._replace(order=order, agrees=agrees)


def _expectations(line: Line) -> tuple[frozenset[str], ...]:
    found = []
    while line.at("{") or line.at_word(_KEYWORDS):
        if line.accept("{"):
            found.append(frozenset(line.words()))
            line.expect("}", FRAME_EXAMPLE)
        else:
            found.append(frozenset([line.word("a category", FRAME_EXAMPLE)]))
    return tuple(found)


def _order(line: Line, frame: Frame) -> tuple[int | Insertion, ...]:
    example = "order {ne if 1} _ 1"
    order: list[int | Insertion] = []
    while not line.done and not line.at(_AGREES):
        if line.accept("{"):
            said = line.phrase(example, [_IF])
            order.append(Insertion(said, _argument(line, frame) if line.accept(_IF) else HEAD))
            line.expect("}", example)
        else:
            order.append(HEAD if line.accept(_HERE) else _argument(line, frame))
    if sorted(item for item in order if isinstance(item, int)) != sorted(source_order(frame)):
        wanted = " ".join([_HERE, *map(str, range(1, len(frame.expected) + 1))])
        raise line.error("the order would lose or repeat a part", f"Name each of these once: {wanted}")
    return tuple(order)


def _argument(line: Line, frame: Frame) -> int:
    if not frame.expected:
        raise line.error("this frame has no arguments to number", "A word to insert goes in {braces}.")
    return line.integer(1, len(frame.expected), "order {ne if 1} _ 1  agrees 1")
