"""The look of every figure."""

import base64
import html
import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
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
THROUGHPUT_SHADES = ("#440154", "#414487", "#2a788e", "#22a884", "#7ad151", "#d8cb1a")  # viridis
MARKERS = "osD^v<>"
# With these, systems can be told apart in black and white.
LINE_STYLES: tuple[Any, ...] = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 3)))
INK = "#1c2430"
MUTED = "#5d6877"
RULE = "#d9dee5"

_RC: dict[Any, Any] = {
    "font.size": 9,
    "text.color": INK,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": "medium",
    "axes.titlelocation": "left",
    "grid.color": RULE,
    "grid.linewidth": 0.5,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "svg.hashsalt": "skygap",
}


_NAMES_STAY_TEXT: dict[Any, Any] = {
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
}


@contextmanager
def look(**own: Any) -> Iterator[None]:
    """Our look, with a figure's `own` over it, wherever the user's rcParams are the defaults.

    It also serves as a decorator. The keys of `own` have _ for their dots.
    """
    ours: dict[Any, Any] = _RC | {key.replace("_", "."): value for key, value in own.items()}
    users, defaults = matplotlib.rcParams, matplotlib.rcParamsDefault
    unset = {key: value for key, value in ours.items() if users[key] == defaults[key]}
    with matplotlib.rc_context(unset | _NAMES_STAY_TEXT):
        yield


class Figure(matplotlib.figure.Figure):
    """A figure that a notebook shows by itself, with no help from pyplot."""

    def _repr_png_(self) -> bytes:
        with look():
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
    with look(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script the font lacks
        figure.savefig(stem.with_suffix(".png"), dpi=dpi, pil_kwargs={"compress_level": 3})
        figure.set_layout_engine("none")  # it is laid out now
        figure.savefig(stem.with_suffix(".pdf"), dpi=dpi, metadata={"CreationDate": None})
