"""The sites that were sampled as one model, or a lone site."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from paleodem.core import second_core
from paleodem.inference import running
from paleodem.inference.problem import Problem
from paleodem.priors.base import Prior, same_prior
from paleodem.sampling.model import Run

# Of a run that only serves to confirm or to judge another.
CONFIRMING_DRAWS = 10_000
_Result = TypeVar("_Result")


class Ensemble:
    """The problems and the runs of sites that were sampled together, and what they share.

    The runs are abridged, since they serve only for checks. `known` has the sites' runs under each
    prior that was sampled so far. It is pooled with that of any `earlier` ensemble that has the
    same evidence.
    """

    def __init__(
        self, problems: Sequence[Problem], runs: Sequence[Run], earlier: Iterable["Ensemble"] = ()
    ) -> None:
        self.problems, self.runs = problems, [run.abridged() for run in runs]
        self._evidence = [problem.evidence for problem in problems]
        pools = (other.known for other in earlier if other._evidence == self._evidence)
        self.known: list[tuple[Prior, Sequence[Run]]] = next(pools, [])
        self._results: dict[Hashable, Any] = {}
        self._under_way: dict[Hashable, Callable[[], Any]] = {}
        # The R programs' sampler, or a few draws, could confirm nothing.
        if problems[0].sampler == "auto" and problems[0].draws >= CONFIRMING_DRAWS:
            self.known.append((problems[0].prior, self.runs))

    def under(self, prior: Prior) -> Sequence[Run]:
        """Return the sites' runs under this prior, making a short one if none is known."""
        for known_prior, runs in self.known:
            if same_prior(prior, known_prior):
                return runs
        runs = short_runs(self.problems, prior)
        self.known.append((prior, runs))
        return runs

    def begin(self, compute: Callable[["Ensemble"], object]) -> None:
        """Start `compute(self)` on the second core, if the run had one, for `once` to collect."""
        if self.runs[0].on_two_cores and compute not in (*self._results, *self._under_way):
            bare = copy(self)
            bare._results, bare._under_way = {}, {}
            self._under_way[compute] = second_core.started(partial(compute, bare))

    def once(self, compute: Callable[["Ensemble"], _Result]) -> _Result:
        """Return `compute(self)`, which is computed only the first time."""
        if compute not in self._results:
            self._results[compute] = self._under_way.pop(compute, partial(compute, self))()
        result: _Result = self._results[compute]
        return result


def short_runs(problems: Sequence[Problem], prior: Prior) -> list[Run]:
    """Sample these sites again under another prior, with just enough draws to confirm a finding."""
    return running.run(
        [
            replace(problem, prior=prior, draws=CONFIRMING_DRAWS, sampler="auto")
            for problem in problems
        ]
    )
