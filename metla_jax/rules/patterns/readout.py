"""Reads the translation out of a parse, from the top down."""

from collections.abc import Callable, Iterator, Sequence

from metla_jax.rules.patterns.edge import Edge, Features, Slot, holds, resolved
from metla_jax.rules.patterns.pattern import Choice, Part, Settings, Target, Value
from metla_jax.rules.tracing.derivation import Step

_MOST_STEPS = 20_000  # A target that says a part twice doubles the work at each level.


class Readout:
    """Reads out the edges of one sentence. `slot_step` translates the words of a slot."""

    def __init__(self, words: Sequence[str], slot_step: Callable[[Slot], Step]) -> None:
        self.is_cut_short = False
        self._words, self._slot_step = words, slot_step
        self._steps_left = _MOST_STEPS

    def step(self, root: Edge) -> Step:
        """Returns the trace of an edge's translation, with the words that each part says."""
        steps = self._tree(root)
        waiting: list[tuple[Edge, Step, Features]] = [(root, steps[root], {})]
        read = {root}
        while waiting and not self.is_cut_short:
            edge, step, given = waiting.pop()
            known = {**edge.features, **given, **edge.variables}
            for value, handed in self._chosen(edge.pattern.targets, step, {**known, **given}, known):
                said = resolved(value, edge.children, known)
                if isinstance(said, Edge):
                    # Said again, it may have other features, and so other words.
                    child = _unsaid(steps[said]) if said in read else steps[said]
                    values = ((name, resolved(setting, edge.children, known)) for name, setting in handed)
                    waiting.append(
                        (said, child, {name: found for name, found in values if found is not None})
                    )
                    step.spoken.append(child)
                    read.add(said)
                elif isinstance(said, Slot):
                    self._steps_left -= sum(1 for _ in steps[said].speech())
                    step.spoken.append(steps[said])
                elif said:
                    step.spoken.append(said)
        return steps[root]

    def _chosen(
        self, targets: Sequence[Target], step: Step, features: Features, known: Features
    ) -> Iterator[tuple[Value, Settings]]:
        """Yields the parts of the first target that fits, with those of each choice in its place."""

        def parts_of(targets: Sequence[Target]) -> list[Part]:
            target = next(t for t in targets if all(holds(c, features, known) for c in t.conditions))
            step.rules += [("pattern", target.line)] * (step.rules[0][1] != target.line)
            step.confidence *= target.confidence
            return list(reversed(target.parts))

        waiting = parts_of(targets)
        while waiting and not self.is_cut_short:
            value, handed = waiting.pop()
            self._steps_left -= 1
            self.is_cut_short = self._steps_left < 0
            if isinstance(value, Choice):
                waiting += parts_of(value.targets)
            else:
                yield value, handed

    def _tree(self, root: Edge) -> dict[Edge | Slot, Step]:
        """Builds the source's tree, with nothing said yet."""
        edges = [root]
        for edge in edges:
            edges += (child for child in edge.children if isinstance(child, Edge))
        steps: dict[Edge | Slot, Step] = {}
        for edge in reversed(edges):
            shown = " ".join(f"{k}={v if isinstance(v, str) else '…'}" for k, v in edge.features.items())
            label = (edge.pattern.category or "pattern") + f"[{shown}]" * bool(shown)
            step = steps[edge] = Step(label, [("pattern", edge.pattern.line)])
            children = {child.start: child for child in edge.children}
            at = edge.start
            while at < edge.end:
                if (child := children.get(at)) is None:
                    step.words.append(Step("", token=self._words[at]))
                elif isinstance(child, Slot):
                    steps[child] = self._slot_step(child)
                step.parts.append(step.words[-1] if child is None else steps[child])
                at = at + 1 if child is None else child.end
        return steps


def _unsaid(step: Step) -> Step:
    return Step(step.label, step.rules[:1], words=step.words)
