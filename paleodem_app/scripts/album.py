"""The figures of one run of a script."""

import contextlib
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from matplotlib.figure import Figure

from paleodem.figures import marginals
from paleodem.figures.intervals import intervals
from paleodem.figures.style import FORMATS, RED, Canvas, Series, journal_style, rendered
from paleodem.figures.survival import survival
from paleodem.language import Language, Message
from paleodem.mortality.fitting import LawFit
from paleodem.posterior import Posterior, internals
from paleodem.problem import prior_sample
from paleodem_app.scripts.settings import Settings

_OWN_FILE = re.compile(r"figure-((densites|repartitions)-\d+|intervalles|survie)\.(png|pdf)")


class Album:
    """Keeps the figures in memory: nothing is written until the whole run has succeeded."""

    def __init__(self, settings: Settings, language: Language) -> None:
        self._settings = settings
        self._canvas = Canvas(language, settings.on_screen and _has_screen())
        titles = [Message("{label} years", label=c) for c in settings.problem.reference.classes]
        titles[-1] = Message("{age:g} years and over", age=settings.ages[-1])
        self._panels = marginals.Panels(settings.classes, titles, settings.layout)
        self.files: dict[str, bytes] = {}

    @journal_style()
    def densities(self, posterior: Posterior) -> None:
        prior = Series(Message("prior"), prior_sample(internals(posterior)[0]), RED, "--")
        series = [prior, _series(posterior)]
        points = self._settings.density_points
        self._add_pages("densites", marginals.densities(self._canvas, self._panels, series, points))

    @journal_style()
    def distribution_functions(self, posterior: Posterior) -> None:
        pages = marginals.distribution_functions(
            self._canvas, self._panels, _series(posterior), self._settings.distribution_points
        )
        self._add_pages("repartitions", pages)

    @journal_style()
    def intervals(self, posterior: Posterior) -> None:
        problem, run = internals(posterior)
        figure = intervals(self._canvas, posterior.classes, run.sample, problem.register)
        self._add("intervalles", figure)

    @journal_style()
    def survival(self, posterior: Posterior, fits: Sequence[LawFit]) -> None:
        sample = internals(posterior)[1].sample
        self._add("survie", survival(self._canvas, self._settings.ages, sample, fits))

    def remove_leftovers(self, folder: Path) -> None:
        """A page from an earlier run with more classes would pass for one of this run."""
        for path in folder.glob("figure-*"):
            if _OWN_FILE.fullmatch(path.name) and path.name not in self.files:
                with contextlib.suppress(OSError):
                    path.unlink()

    @journal_style()
    def show(self) -> bool:
        """Open the windows and wait until they are closed. False if there is no screen."""
        if self._canvas.on_screen:
            import matplotlib.pyplot as plt

            plt.show()
        return self._canvas.on_screen

    def _add_pages(self, name: str, pages: Iterable[Figure]) -> None:
        for number, page in enumerate(pages, 1):
            self._add(f"{name}-{number}", page)

    def _add(self, name: str, figure: Figure) -> None:
        for file_format in FORMATS:
            self.files[f"figure-{name}.{file_format}"] = rendered(figure, file_format)


def _series(posterior: Posterior) -> Series:
    return Series(Message("posterior"), internals(posterior)[1].sample)


def _has_screen() -> bool:
    import matplotlib.pyplot as plt

    try:
        probe = plt.figure()
    except (ImportError, RuntimeError):
        return False
    # Closing a figure detaches its canvas, so ask first.
    interactive = probe.canvas.required_interactive_framework is not None
    plt.close(probe)
    return interactive
