"""The figures of one run of a script."""

import contextlib
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from paleodem.api.posterior import Posterior, estimate_of
from paleodem.core.language import Language, Message
from paleodem.display import files, marginals
from paleodem.display.canvas import BLUE, RED, Canvas, Series, journal_style
from paleodem.display.intervals import of_estimate, side_by_side
from paleodem.display.scales import DEATH, SHARES, SURVIVAL
from paleodem.inference.problem import prior_sample
from paleodem.mortality.fitting import LawFit
from paleodem.priors.false_precision import envelope
from paleodem.questions.life_table.laws import draw_survival
from paleodem.questions.sensitivity.figure import draw_reruns
from paleodem.questions.sensitivity.reruns import Reruns
from paleodem.questions.shares.beta import draw_beta_intervals, exact_and_beta
from paleodem.sampling.sample import Sample
from paleodem_app.scripts import stamps
from paleodem_app.scripts.settings import Settings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RERUN_FIGURES = {"sensibilite": SHARES, "sensibilite-survie": SURVIVAL}


class ScriptFigures:
    """The figures that a script can draw, as `program.figures`.

    They are kept in memory: nothing is written until the whole run has succeeded.
    """

    def __init__(self, settings: Settings, language: Language) -> None:
        self._settings = settings
        self._canvas = Canvas(language, settings.on_screen and _has_screen())
        titles = [Message("{label} years", label=c) for c in settings.problem.classes.labels]
        titles[-1] = Message("{age:g} years and over", age=settings.problem.classes.limits()[-1])
        self._panels = marginals.Panels(settings.classes, titles, settings.layout)
        self.files: dict[str, bytes] = {}

    @journal_style()
    def densities(self, posterior: Posterior) -> None:
        """Draw the prior and the posterior density of each class's share."""
        prior = Series(Message("prior"), _prior(posterior), RED, "--")
        self._add_densities(self._name("densites", posterior), prior, _series(posterior))

    @journal_style()
    def distribution_functions(self, posterior: Posterior) -> None:
        """Draw the posterior distribution function of each class's share."""
        series = (
            exact_and_beta(estimate_of(posterior).shares)
            if self._settings.request.beta
            else [_series(posterior)]
        )
        pages = marginals.distribution_functions(
            self._canvas, self._panels, series, self._settings.distribution_points
        )
        self._add_pages(self._name("repartitions", posterior), pages)

    @journal_style()
    def intervals(self, posterior: Posterior) -> None:
        """Draw the posterior mean and the intervals of each class's share.

        The setting `beta` adds a figure of the Beta approximation's intervals, and `details` one of
        the probabilities of death.
        """
        estimate = estimate_of(posterior)
        drifted = estimate.abridged.drifted if self._settings.shows_drift else None
        draw = partial(of_estimate, self._canvas, estimate, drifted)
        self._add(self._name("intervalles", posterior), draw())
        if self._settings.request.beta:
            figure = draw_beta_intervals(self._canvas, estimate)
            self._add(self._name("beta-intervalles", posterior), figure)
        if self._settings.request.prints_details:
            self._add(self._name("quotients", posterior), draw(quantity=DEATH))

    @journal_style()
    def survival(self, posterior: Posterior, fits: Sequence[LawFit]) -> None:
        """Draw survival at the class limits, with the laws that `Program.fit_laws` returned."""
        figure = draw_survival(
            self._canvas, posterior.reference.limits(), estimate_of(posterior).abridged.shares, fits
        )
        self._add(self._name("survie", posterior), figure)

    @journal_style()
    def comparison(self, dirichlet: Posterior, candidates: Posterior) -> None:
        """Draw the estimate under the Dirichlet prior beside that under the candidates."""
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
    def sensitivity(self, reruns: Reruns) -> None:
        """Draw the shares and survival under each prior and reduction."""
        for name, quantity in RERUN_FIGURES.items():
            self._add(name, draw_reruns(self._canvas, reruns, quantity=quantity))

    def remove_leftovers(self, folder: Path) -> None:
        """Delete the figures in `folder` that an earlier run wrote and this run did not replace.

        They would pass for this run's. A figure that the user renamed or edited is kept.
        """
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
        from_candidates = estimate_of(posterior).problem is self._settings.candidates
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
    return Series(Message("posterior"), estimate_of(posterior).shares)


def _prior(posterior: Posterior) -> Sample:
    return prior_sample(estimate_of(posterior).problem)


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
