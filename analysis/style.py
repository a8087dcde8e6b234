"""The look of every figure."""

import base64
import html
import io
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
import matplotlib.figure
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter

from ..phy import System

# The palette of Okabe and Ito, which colour-blind readers can tell apart.
WAVEFORM_COLOURS = {"fbmc": "#0072b2", "ofdm": "#009e73", "ldacs": "#d55e00"}
_WIDE_COLOURS = {"fbmc": "#56b4e9", "ofdm": "#7ac7a0", "ldacs": "#e69f00"}  # lighter
_SPARE_COLOURS = ("#cc79a7", "#000000", "#8c6d31", "#7f7f7f")
INTERFERENCE = "#7b3294"  # like no system's
MARKERS = "osD^v<>"
INK, MUTED, RULE = "#1c2430", "#5d6877", "#d9dee5"

RC: dict[Any, Any] = {
    "font.size": 9,
    "text.color": INK,
    "text.parse_math": False,  # names from files stay text
    "axes.formatter.use_mathtext": False,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "grid.color": RULE,
    "grid.linewidth": 0.5,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "svg.hashsalt": "skygap",
}


class Figure(matplotlib.figure.Figure):
    """A figure that a notebook shows by itself, with no help from pyplot."""

    def _repr_png_(self) -> bytes:
        with matplotlib.rc_context(RC):
            self.savefig(stream := io.BytesIO(), format="png", dpi=100)
        return stream.getvalue()


class Figures(dict[str, matplotlib.figure.Figure]):
    """Figures by name, which a notebook shows one under the other."""

    def _repr_html_(self) -> str:
        images = (base64.b64encode(Figure._repr_png_(each)).decode() for each in self.values())  # type: ignore[arg-type]
        return "".join(
            f'<p><code>{html.escape(name)}</code></p><img src="data:image/png;base64,{image}">'
            for name, image in zip(self, images, strict=True)
        )


def system_colours(systems: Sequence[System]) -> dict[str, str]:
    """The first system of each waveform and width gets their colour, and further ones a spare."""
    colours: dict[str, str] = {}
    spares = 0
    for system in systems:
        colour = (_WIDE_COLOURS if system.is_wide else WAVEFORM_COLOURS).get(system.waveform)
        if colour is None or colour in colours.values():
            colour, spares = _SPARE_COLOURS[spares % len(_SPARE_COLOURS)], spares + 1
        colours[system.name] = colour
    return colours


def log_axis(axes: Axes, which: str = "y") -> None:
    """Make axes logarithmic, with labels that need no mathtext."""

    for name in which:
        axes.set(**{f"{name}scale": "log"})
        axis = axes.xaxis if name == "x" else axes.yaxis
        axis.set_major_formatter(
            lambda value, _: f"{value:.0e}".replace("e-0", "e-").replace("e+00", "")
        )
        axis.set_minor_formatter(NullFormatter())


def save(figure: matplotlib.figure.Figure, stem: Path, dpi: float = 150) -> None:
    """Write `figure` as PNG and as PDF, the same bytes each time."""
    with matplotlib.rc_context(RC), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script the font lacks
        figure.savefig(stem.with_suffix(".png"), dpi=dpi, pil_kwargs={"compress_level": 3})
        figure.set_layout_engine("none")  # it is laid out now
        figure.savefig(stem.with_suffix(".pdf"), dpi=dpi, metadata={"CreationDate": None})
