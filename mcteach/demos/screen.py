"""Turn a figure into a PNG again and again, redrawing only the text that has changed."""

import io
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image


class Screen:
    """A figure whose legend and unmoved axes are kept as a backdrop, since text is slow to draw."""

    def __init__(self) -> None:
        self.figure = Figure(figsize=(8, 4), dpi=100, facecolor="white")
        self._canvas = FigureCanvasAgg(self.figure)
        self._last: dict[Any, Any] = {}  # each axis's range and label in the last picture
        self._still: dict[Any, Any] | None = None  # the same, for those in the backdrop
        self._backdrop: Any = None

    def png(self) -> bytes:
        fig = self.figure
        now = {
            axis: (*axis.get_view_interval(), axis.get_label_text())
            for ax in fig.axes
            for axis in (ax.xaxis, ax.yaxis)
        }
        still = {axis: view for axis, view in now.items() if view == self._last.get(axis, view)}
        if still != self._still:
            self._draw(fig.patch, *fig.legends, *still)
            self._still, self._backdrop = still, self._canvas.copy_from_bbox(fig.bbox)
        self._last = now

        self._canvas.restore_region(self._backdrop)
        self._draw(*(axis for axis in now if axis not in still), *fig.texts)
        for ax in fig.axes:
            contents = [*ax.collections, *ax.patches, *ax.lines, *ax.spines.values()]
            self._draw(*sorted(contents, key=lambda artist: artist.get_zorder()))

        png = io.BytesIO()
        picture = Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB")
        picture.save(png, "png", compress_level=1)
        return png.getvalue()

    def _draw(self, *artists: Any) -> None:
        for artist in artists:
            self.figure.draw_artist(artist)
