import io

import pytest
from PIL import Image

from paleodem.core.language import Language
from paleodem.display import files
from paleodem.display.canvas import Canvas, journal_style
from paleodem_app.scripts import stamps

pytestmark = pytest.mark.usefixtures("real_figures")


@journal_style()
def saved():
    figure = Canvas(Language("fr")).figure(2, 3)
    figure.add_subplot(xlabel="Âge à l'affinage").plot([0, 1, 3], color="red")
    return files.of_drawing("a", figure)


def test_the_png_is_fit_for_print_even_with_its_stamp():
    image = Image.open(io.BytesIO(stamps.stamped("figure-a.png", saved()["figure-a.png"])))
    assert (image.size, round(image.info["dpi"][0])) == ((900, 600), 300)
    image.verify()


def test_the_pdf_embeds_its_font_and_a_second_run_gives_the_same_bytes():
    assert b"/FontFile2" in saved()["figure-a.pdf"]
    assert saved() == saved()
