"""Keep figures legible under a dark Matplotlib style, without changing that style."""

from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.colors import is_color_like, to_hex, to_rgb, to_rgba
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Annotation, Text

# The colours that an artist takes from the style unless it is given its own.
_PAINTED = {
    Text: ["color"],
    Line2D: ["color", "markeredgecolor", "markerfacecolor"],
    Patch: ["edgecolor"],
    Collection: ["edgecolor"],
}


def background(place: Axes | Figure) -> str:
    """The colour behind axes or a figure. If transparent, the one that the style's text needs."""
    for layer in (place, place.figure):
        if layer is not None and layer.patch.get_visible():
            color = to_rgba(layer.patch.get_facecolor())
            if color[3] > 0.5:
                return to_hex(color)
    return "#000000" if _is_pale(mpl.rcParams["text.color"]) else "#ffffff"


def ink(place: Axes | Figure) -> str:
    """Black or white: whichever shows on these axes, or this figure."""
    return "#000000" if _is_pale(background(place)) else "#ffffff"


class Paper(Figure):
    """A white figure. Whatever the style would draw on it in a pale colour is drawn in black.

    Matplotlib reads the style as each artist is made, and a lesson adds artists long after the
    figure is started. So the colours are put right last of all, when the figure is drawn.
    """

    def __init__(self, *args: Any, **options: Any) -> None:
        options["facecolor"] = options.get("facecolor") or "white"
        super().__init__(*args, **options)
        self._pale: set[str] = set()  # remembered, since the style may end before the drawing
        self._dark: set[str] = set()

    def draw(self, renderer: Any) -> None:
        with mpl.rc_context({"axes.prop_cycle": mpl.rcParamsDefault["axes.prop_cycle"]}):
            self.repaint()
            super().draw(renderer)

    def savefig(self, *args: Any, **options: Any) -> None:
        with mpl.rc_context({"savefig.facecolor": "auto", "savefig.transparent": False}):
            super().savefig(*args, **options)

    def repaint(self) -> None:
        """Turn the style's dark backgrounds white, and its pale text and lines black."""
        for key, color in mpl.rcParams.find_all("color$").items():
            if not is_color_like(color) or color == mpl.rcParamsDefault[key]:
                continue
            if key in ("axes.facecolor", "legend.facecolor") and not _is_pale(color):
                self._dark.add(to_hex(color))
            elif not key.startswith(("figure", "savefig", "grid", "axes.face", "legend.face")):
                self._pale |= {to_hex(color)} if _is_pale(color) else set()
        if not self._pale and not self._dark:
            return
        artists = self.findobj()
        artists += [a.arrow_patch for a in artists if isinstance(a, Annotation) and a.arrow_patch]
        for artist in artists:
            if isinstance(artist, Axes | Legend):
                panel = artist.patch if isinstance(artist, Axes) else artist.get_frame()
                _replace(panel, "facecolor", self._dark, "white")
            for kind, names in _PAINTED.items():
                for name in names if isinstance(artist, kind) else []:
                    _replace(artist, name, self._pale, "black")


def _replace(artist: Any, name: str, old: set[str], new: str) -> None:
    """Change one colour of an artist if it is among `old`, keeping its opacity."""
    color = mpl.artist.getp(artist, name)
    if is_color_like(color) and to_hex(color) in old and (alpha := to_rgba(color)[3]):
        artist.set(**{name: to_rgba(new, alpha)})


def _is_pale(color: Any) -> bool:
    red, green, blue = to_rgb(color)
    return 0.3 * red + 0.59 * green + 0.11 * blue > 0.5  # the eye is keenest on green
