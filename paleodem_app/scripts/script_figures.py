"""The figures of one run of a script."""

import contextlib
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from paleodem.core.language import Language, Message
from paleodem.figures import beta, marginals
from paleodem.figures.intervals import of_posterior, side_by_side
from paleodem.figures.quantities import DEATH, SURVIVAL
from paleodem.figures.sensitivity import sensitivity
from paleodem.figures.survival import survival
from paleodem.inference.problem import prior_sample
from paleodem.mortality.fitting import LawFit
from paleodem.priors.false_precision import envelope
from paleodem.rendering.canvas import BLUE, RED, Canvas, Series, journal_style
from paleodem.results.posterior import Posterior, internals
from paleodem.results.sensitivity_analysis import Sensitivity
from paleodem.sampling.sample import Sample
from paleodem_app.output import estimate_figures, files, stamps
from paleodem_app.scripts.settings import Settings

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ScriptFigures:
    """Keeps the figures in memory: nothing is written until the whole run has succeeded."""

    def __init__(self, settings: Settings, language: Language) -> None:
        self._settings = settings
        self._canvas = Canvas(language, settings.on_screen and _has_screen())
        titles = [Message("{label} years", label=c) for c in settings.problem.classes.labels]
        titles[-1] = Message("{age:g} years and over", age=settings.problem.classes.limits()[-1])
        self._panels = marginals.Panels(settings.classes, titles, settings.layout)
        self.files: dict[str, bytes] = {}

    @journal_style()
    def densities(self, posterior: Posterior) -> None:
        prior = Series(Message("prior"), _prior(posterior), RED, "--")
        self._add_densities(self._name("densites", posterior), prior, _series(posterior))

    @journal_style()
    def distribution_functions(self, posterior: Posterior) -> None:
        series = beta.series(posterior) if self._settings.shown.with_beta else [_series(posterior)]
        pages = marginals.distribution_functions(
            self._canvas, self._panels, series, self._settings.distribution_points
        )
        self._add_pages(self._name("repartitions", posterior), pages)

    @journal_style()
    def intervals(self, posterior: Posterior) -> None:
        draw = partial(of_posterior, self._canvas, with_drift=self._settings.shown.with_drift)
        self._add(self._name("intervalles", posterior), draw(posterior))
        if self._settings.shown.with_beta:
            figure = beta.side_by_side(self._canvas, posterior)
            self._add(self._name("beta-intervalles", posterior), figure)
        if self._settings.shown.with_details:
            self._add(self._name("quotients", posterior), draw(posterior, quantity=DEATH))

    @journal_style()
    def survival(self, posterior: Posterior, fits: Sequence[LawFit]) -> None:
        figure = survival(
            self._canvas, posterior.reference.limits(), _series(posterior).sample, fits
        )
        self._add(self._name("survie", posterior), figure)

    @journal_style()
    def comparison(self, dirichlet: Posterior, candidates: Posterior) -> None:
        self._add_densities(
            "comparaison-apriori",
            Series(Message("prior, Dirichlet"), _prior(dirichlet), RED),
            Series(Message("prior, candidates"), _prior(candidates), BLUE, "--"),
        )
        pair = (
            Series(Message("posterior, Dirichlet"), _series(dirichlet).sample),
            Series(Message("posterior, candidates"), _series(candidates).sample, BLUE, "--"),
        )
        self._add_densities("comparaison-aposteriori", *pair)
        problem, ranges = self._settings.problem, envelope(pair[1].sample)
        self._add(
            "comparaison-intervalles", side_by_side(self._canvas, problem, pair, ranges=ranges)
        )
        self._add("comparaison-survie", side_by_side(self._canvas, problem, pair, SURVIVAL))

    @journal_style()
    def sensitivity(self, reruns: Sensitivity) -> None:
        for name, quantity in estimate_figures.of_reruns(self._settings.problem).items():
            self._add(name, sensitivity(self._canvas, reruns, quantity))

    def remove_leftovers(self, folder: Path) -> None:
        """A page from an earlier run with more classes would pass for one of this run."""
        for path in folder.glob("figure-*"):
            if path.name not in self.files and stamps.is_ours(path):
                with contextlib.suppress(OSError):
                    path.unlink()

    @journal_style()
    def show(self) -> bool:
        """Open the windows and wait until they are closed. False if there is no screen."""
        if self._canvas.on_screen:
            import matplotlib.pyplot as plt

            plt.show()
        return self._canvas.on_screen

    def _name(self, figure: str, posterior: Posterior) -> str:
        from_candidates = internals(posterior)[0] is self._settings.candidates
        return f"{figure}-candidats" if from_candidates else figure

    def _add(self, name: str, figure: "Figure") -> None:
        for file, content in files.of_drawing(name, figure).items():
            self.files[file] = stamps.stamped(file, content)

    def _add_densities(self, name: str, *series: Series) -> None:
        points = self._settings.density_points
        self._add_pages(name, marginals.densities(self._canvas, self._panels, series, points))

    def _add_pages(self, name: str, pages: "Iterable[Figure]") -> None:
        for number, page in enumerate(pages, 1):
            self._add(f"{name}-{number}", page)


def _series(posterior: Posterior) -> Series:
    return Series(Message("posterior"), internals(posterior)[1].sample)


def _prior(posterior: Posterior) -> Sample:
    return prior_sample(internals(posterior)[0])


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
