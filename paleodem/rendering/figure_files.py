"""A figure as the bytes of a PNG and of a PDF."""

from __future__ import annotations

import io
import struct
import zlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DOTS_AN_INCH = 300
# A PDF places each letter itself, so it has no use for these tables of a font.
_TYPESETTING_TABLES = ["GDEF", "GPOS", "GSUB", "MATH", "kern"]


def rendered(figure: Figure) -> dict[str, bytes]:
    """By suffix. The pixels are compressed on another core while the PDF is drawn."""
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        if not axis.get_label_text():  # matplotlib would still take time to place it.
            axis.set_label_coords(0, 0)
    pdf = io.BytesIO()
    with ThreadPoolExecutor(1) as helper, _light_fonts():
        png = helper.submit(_png, _pixels(figure))
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
        return {"png": png.result(), "pdf": pdf.getvalue()}


def png_chunk(kind: bytes, content: bytes) -> bytes:
    return len(content).to_bytes(4) + kind + content + zlib.crc32(kind + content).to_bytes(4)


def _pixels(figure: Figure) -> NDArray[np.uint8]:
    from matplotlib.backends import backend_agg

    agg: Any = backend_agg  # It has no annotations.
    usual, figure.dpi = figure.dpi, _DOTS_AN_INCH
    try:
        renderer = agg.RendererAgg(*(int(side) for side in figure.bbox.size), _DOTS_AN_INCH)
        figure.draw(renderer)
    finally:
        figure.dpi = usual
    return np.asarray(renderer.buffer_rgba())


def _png(pixels: NDArray[np.uint8]) -> bytes:
    """Pillow tries every filter on every row, and holds Python up meanwhile. This does neither."""
    height, width, _ = pixels.shape
    rows = np.pad(pixels.reshape(height, -1), ((0, 0), (1, 0)))
    dots_a_metre = round(_DOTS_AN_INCH / 0.0254)
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0),
        b"pHYs": struct.pack(">IIB", dots_a_metre, dots_a_metre, 1),
        b"IDAT": zlib.compress(rows.data, 4),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(png_chunk(*chunk) for chunk in chunks.items())


@contextmanager
def _light_fonts() -> Iterator[None]:
    """Trimming those tables takes longer than drawing. matplotlib has no setting to drop them."""
    from fontTools.subset import Options

    dropped = getattr(Options, "_drop_tables_default", [])
    usual = len(dropped)
    dropped += _TYPESETTING_TABLES
    try:
        yield
    finally:
        del dropped[usual:]
