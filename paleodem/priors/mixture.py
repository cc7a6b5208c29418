"""A mixture of Dirichlet priors (handbook, section 13.2.2.1)."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core import checks
from paleodem.core.arrays import Floats, frozen
from paleodem.core.errors import InputError
from paleodem.core.language import Message, setting
from paleodem.priors.base import Prior, sample_under
from paleodem.priors.dirichlet import DirichletPrior, as_dirichlet
from paleodem.sampling import bridge
from paleodem.sampling.model import Job, Run

MAX_COMPONENTS = 10
# Each way to give the sites their components needs a run of its own.
_MOST_RUNS = 30


class MixturePrior(Prior):
    """A mixture of Dirichlet priors, such as those of ordinary and of catastrophic mortality.

    The result's `component_probabilities` says how probable the data make each.

    Parameters
    ----------
    components
        Dirichlet priors, or their parameters.
    probabilities
        The prior probability of each; equal by default.

    Attributes
    ----------
    mean
        The prior mean of each class's share.

    References
    ----------
    Handbook of Palaeodemography (2013), section 13.2.2.1.

    Examples
    --------
    >>> paleodem.MixturePrior([[1, 3], [3, 1]]).mean.tolist()
    [0.5, 0.5]
    """

    def __init__(
        self,
        components: Sequence[DirichletPrior | ArrayLike],
        probabilities: ArrayLike | None = None,
    ) -> None:
        self.components = tuple(map(as_dirichlet, checks.items(components, setting("prior"))))
        count = len(self.components)
        if not 2 <= count <= MAX_COMPONENTS or len({len(c.mean) for c in self.components}) > 1:
            raise InputError(
                "A mixture needs from 2 to {limit} priors, all for the same number of classes.",
                limit=MAX_COMPONENTS,
            )
        if probabilities is None:
            probabilities = np.full(count, 1 / count)
        values = checks.probabilities(probabilities, setting("probabilities"))
        if len(values) != count or abs(values.sum() - 1) > 0.02:
            raise InputError(
                "`probabilities`: give one for each prior of the mixture, summing to 1."
            )
        self.probabilities = frozen(values / values.sum())
        self.most_sites = max(2, int(math.log(_MOST_RUNS, count)))
        self.title = Message("mixture of {count} Dirichlet priors", count=count)

    @property
    def mean(self) -> Floats:
        """The prior mean of each class's share, averaged over the mixture's components."""
        return frozen(self.probabilities @ [component.mean for component in self.components])

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Return independent draws of the age structure from the mixture, as (class, draw)."""
        sizes = zip(self.components, rng.multinomial(count, self.probabilities), strict=True)
        return rng.permutation(np.hstack([part.draw(size, rng) for part, size in sizes]), axis=1)

    def sample_posterior(self, job: Job) -> Run:
        """Return the posterior of the job's sites, with each component's posterior probability."""
        return bridge.sample(
            [component.parameters for component in self.components],
            self.probabilities,
            lambda by_site, part_job: sample_under(list(map(DirichletPrior, by_site)), part_job),
            job,
        )

    def description(self) -> dict[str, object]:
        """Return the mixture's components and probabilities, under the keys of the JSON output."""
        return {
            "kind": "mixture",
            "components": [component.parameters for component in self.components],
            "probabilities": self.probabilities,
        }
