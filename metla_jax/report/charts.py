"""Matplotlib draws the course of the search. Each chart is an SVG image."""

import base64
import io
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

_STYLE = {
    "font.size": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "svg.hashsalt": "metla",
    "text.parse_math": False,
}
_FEWEST_CHAINS = 4  # To have a spread.
_BLUE, _ORANGE = "#1f5fa8", "#b45309"


class Chart(NamedTuple):
    """A chart holds its image as a `data:` address, so that the page needs no other file."""

    title: str
    description: str  # For those who cannot see it.
    address: str


def charts(
    history: Mapping[str, Mapping[str, Sequence[float]]],
    energies: Mapping[str, Sequence[float]],
    has_errors: bool = True,
) -> list[Chart]:
    """Draws each stage's learning curve from its columns in `history`, and the spread of its chains.

    Without `has_errors`, the stages do not translate, and so have only an energy.
    """
    made = []
    with rc_context(_STYLE):  # type: ignore[arg-type]
        for stage in dict.fromkeys([*history, *energies]):
            made += [_curve(stage, history[stage], has_errors)] if stage in history else []
            made += (
                [_spread(stage, energies[stage])] if len(energies.get(stage, ())) >= _FEWEST_CHAINS else []
            )
    return made


def _curve(stage: str, columns: Mapping[str, Sequence[float]], has_errors: bool) -> Chart:
    axes = _axes("step", "missing words" if has_errors else "energy")
    steps, energies = columns["step"], columns["best_energy"]
    axes.plot(
        steps, energies, color=_BLUE, marker="o" * (len(steps) < 3), label="errors and the rules' price"
    )
    if has_errors:
        axes.plot(steps, columns["best_error"], color=_ORANGE, linestyle="--", label="errors alone")
        axes.legend(frameon=False)
    description = f"The lowest energy goes from {energies[0]:,.1f} to {energies[-1]:,.1f}."
    return Chart(f"Learning curve: {stage}", description, _address(axes))


def _spread(stage: str, energies: Sequence[float]) -> Chart:
    axes = _axes("energy of a chain's best grammar", "% of the chains")
    axes.hist(
        energies, bins=min(30, len(energies)), weights=[100 / len(energies)] * len(energies), color=_BLUE
    )
    middle = sorted(energies)[len(energies) // 2]
    description = (
        f"They end between {min(energies):,.1f} and {max(energies):,.1f}; the median is {middle:,.1f}."
    )
    return Chart(f"Spread of the chains: {stage}", description, _address(axes))


def _axes(across: str, up: str) -> Axes:
    axes = Figure(figsize=(4.6, 2.9), layout="constrained").add_subplot(xlabel=across, ylabel=up)
    axes.locator_params(nbins=5)
    axes.ticklabel_format(useOffset=False)
    return axes


def _address(axes: Axes) -> str:
    assert isinstance(axes.figure, Figure)
    axes.figure.savefig(image := io.BytesIO(), format="svg", metadata={"Date": None, "Creator": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}"
