import io

import numpy as np
import pytest
from fontTools.subset import Options
from PIL import Image

from paleodem.core.language import Language
from paleodem.rendering.canvas import Canvas, journal_style
from paleodem.rendering.figure_files import rendered


def drawn(width=3.0):
    figure = Canvas(Language("fr")).figure(2.1, width)
    axes = figure.add_subplot(xlabel="Âge à l'affinage")
    axes.plot([0, 1, 3], color="red")
    return figure


@journal_style()
@pytest.mark.parametrize("width", [3, 6.2, 2.2 * 3, 3.337])
def test_the_png_has_the_pixels_and_the_size_that_matplotlib_gives(width):
    saved = io.BytesIO()
    drawn(width).savefig(saved, format="png", dpi=300)
    ours, theirs = Image.open(io.BytesIO(rendered(drawn(width))["png"])), Image.open(saved)
    np.testing.assert_array_equal(ours, theirs)
    assert ours.info["dpi"] == theirs.info["dpi"]


@journal_style()
def test_the_pdf_embeds_its_font_and_leaves_no_setting_behind():
    assert b"/FontFile2" in rendered(drawn())["pdf"]
    assert "GPOS" not in Options().drop_tables
