import functools
import os

# One process a core: threads in linear algebra would only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

import paleodem
from paleodem.display.pages import embedded

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--real-figures", action="store_true", help="render every figure that is saved"
    )


@pytest.fixture
def real_figures():
    """Ask for this where a test depends on the rendering."""


@pytest.fixture(autouse=True)
def quick_figures(request, monkeypatch):
    """Rendering is three quarters of a script's run: save a figure's curves instead."""

    def curves(figure):
        lines = [[line.get_xydata().tolist() for line in axes.lines] for axes in figure.axes]
        return dict.fromkeys(["png", "pdf"], repr(lines).encode())

    if "real_figures" not in request.fixturenames and not request.config.option.real_figures:
        monkeypatch.setattr("paleodem.display.files.rendered", curves)
        monkeypatch.setattr(
            "paleodem.display.pages._embedded_figure",
            lambda figure: embedded(curves(figure)["png"], "image/svg+xml"),
        )


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    """A file in the current folder can stand for a bundled name, so start where there is none."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def estimated():
    """`paleodem.estimate` at the default size with a fixed seed, computed once for all tests."""
    return functools.cache(functools.partial(paleodem.estimate, seed=1))
