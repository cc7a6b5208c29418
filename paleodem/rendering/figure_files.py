"""A figure as the bytes of a PNG and of a PDF."""

from __future__ import annotations

import io
import struct
import zlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import product
from typing import TYPE_CHECKING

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
    """One row a line of the image, with four bytes a pixel."""
    raw = io.BytesIO()
    figure.savefig(raw, format="rgba", dpi=_DOTS_AN_INCH)
    # Versions of matplotlib differ on a side of 1979.9999 pixels.
    sides = ((int(side), round(side)) for side in figure.get_size_inches() * _DOTS_AN_INCH)
    height = next(down for across, down in product(*sides) if 4 * across * down == raw.tell())
    return np.frombuffer(raw.getbuffer(), np.uint8).reshape(height, -1)


def _png(pixels: NDArray[np.uint8]) -> bytes:
    """Pillow tries every filter on every row, and holds Python up meanwhile. This does neither."""
    height, width = len(pixels), pixels.shape[1] // 4
    rows = np.pad(pixels, ((0, 0), (1, 0)))
    dots_a_metre = round(_DOTS_AN_INCH / 0.0254)
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0),
        b"pHYs": struct.pack(">IIB", dots_a_metre, dots_a_metre, 1),
        b"IDAT": zlib.compress(rows.data, 3),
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
