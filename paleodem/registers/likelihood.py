"""The likelihood of a register, with every unknown date integrated out.

For one person it is the integral over y of g(y) P(death between d0 and d1 | married at 15 + y).
Here g is the Gamma density of y, and d0 and d1 count the years from the marriage.
An exact date puts a density in place of the integral, or of the probability.
"""

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.mortality.laws import GompertzMakeham
from paleodem.registers.register import Spans

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
# People at a time, so that the arrays stay in the processor's cache.
BLOCK = 1024
# The share of the Gamma, within a person's bounds, that each end of the range may leave out.
_TAIL = 1e-9


def likely_range(spans: Spans, gamma: tuple[float, float]) -> tuple[Floats, Floats]:
    """Return each person's lower and upper bounds on y, the age at marriage less 15.

    They are those of `spans`, less the far tails of the Gamma (shape, scale), where the nodes of a
    quadrature would be wasted.
    """
    from scipy.special import gammainc, gammaincc, gammainccinv, gammaincinv

    shape, scale = gamma
    low = scale * gammaincinv(shape, _TAIL**2 * gammainc(shape, spans.y1 / scale))
    high = scale * gammainccinv(shape, _TAIL * gammaincc(shape, spans.y0 / scale))
    return np.clip(low, spans.y0, spans.y1), np.clip(high, spans.y0, spans.y1)


def log_marriage_density(y: Floats, gamma: tuple[float, float]) -> Floats:
    """Return the Gamma log-density of y, the age at marriage less 15, as (node, person).

    It is shifted for each person so that the largest value is 0.
    """
    logs = (gamma[0] - 1) * np.log(np.maximum(y, 1e-300)) - y / gamma[1]
    return np.asarray(logs - logs.max(axis=0))


def death_chance(theta: Floats, y: Floats, d0: Floats, d1: Floats) -> tuple[Floats, Floats]:
    """Return the probability of dying d0 to d1 years after marrying at 15 + y, in two parts.

    The parts are a factor, as (quadrature node, person), and one logarithm a person. The
    probability is factor × exp(logarithm), which avoids underflow. It is a density where d0 = d1.
    `theta` is the Gompertz-Makeham (a, b, c). `y` is (node, person), and rises along the nodes.
    """
    a, b, c = theta
    gompertz = GompertzMakeham(0, a, b)
    width = d1 - d0
    ageing = np.exp(b * y)
    before = gompertz.cumulative_hazard(d0)
    chance = ageing[0] - ageing
    chance *= before
    np.exp(chance, out=chance)
    logs = -c * d0 - ageing[0] * before
    if np.isfinite(width).any():
        # A span of 200 years is as good as an open one.
        width = np.minimum(width, 200)
        exact = width == 0
        ageing *= -np.exp(b * d0) * np.where(exact, a, gompertz.cumulative_hazard(width))
        ageing -= c * np.where(exact, 1, width)
        chance *= np.where(exact, ageing, np.expm1(ageing)) if exact.any() else np.expm1(ageing)
        np.negative(chance, out=chance)
    return chance, logs


class Likelihood:
    """The likelihood of a register's deaths, as a function of the Gompertz-Makeham a, b and c.

    Each person's term is conditional on a marriage within their bounds of birth, with `gamma` the
    shape and the scale of the age at marriage less 15. `people` counts those seen after marriage.
    """

    def __init__(self, spans: Spans, gamma: tuple[float, float]) -> None:
        informative = (spans.d0 > 0) | np.isfinite(spans.d1)
        # People whose dates are exact, bounded or open in the same way are computed together.
        kinds = 4 * (spans.y0 == spans.y1) + 2 * (spans.d0 == spans.d1) + np.isfinite(spans.d1)
        self.people = int(informative.sum())
        self._informative = informative
        self._blocks = []
        for kind in np.unique(kinds[informative]):
            alike = np.flatnonzero(informative & (kinds == kind))
            for start in range(0, len(alike), BLOCK):
                rows = alike[start : start + BLOCK]
                part = spans.part(rows)
                self._blocks.append((rows, *_quadrature(part, gamma), part.d0, part.d1))

    def by_person(self, theta: Floats) -> Floats:
        """Return each person's log-likelihood; 0 for a person never seen after marriage.

        `theta` is (a, b, c), in the Gompertz-Makeham force of mortality c + a exp(b (age - 15)).
        """
        terms = np.zeros(len(self._informative))
        with np.errstate(all="ignore"):
            for rows, y, weights, d0, d1 in self._blocks:
                chance, logs = death_chance(theta, y, d0, d1)
                terms[rows] = logs + np.log(np.einsum("kn,kn->n", weights, chance))
        return terms

    def terms(self, theta: Floats) -> Floats:
        """Return the log-likelihood of each person who was seen after marriage, and of no other.

        `theta` is (a, b, c), in the Gompertz-Makeham force of mortality c + a exp(b (age - 15)).
        """
        return self.by_person(theta)[self._informative]


class TruncatedLikelihood(Likelihood):
    """The likelihood of deaths, given that each came within `years_searched` of the marriage."""

    def __init__(self, spans: Spans, years_searched: Floats, gamma: tuple[float, float]) -> None:
        super().__init__(spans, gamma)
        in_time = spans._replace(d0=np.zeros_like(years_searched), d1=years_searched)
        self._dying_in_time = Likelihood(in_time, gamma)

    def by_person(self, theta: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            return super().by_person(theta) - self._dying_in_time.by_person(theta)


def _quadrature(spans: Spans, gamma: tuple[float, float]) -> tuple[Floats, Floats]:
    """Return nodes and weights, as (node, person), to integrate over the age at marriage less 15.

    The rule is Gauss-Legendre in the square root of that age, in which the Gamma is smoother at 0.
    The weights include the Gamma density, and sum to 1 for each person.
    """
    if (spans.y0 == spans.y1).all():
        return spans.y0[None], np.ones((1, len(spans.y0)))
    low, high = np.sqrt(likely_range(spans, gamma))
    roots = low + (high - low) * (_NODES[:, None] + 1) / 2
    weights = _WEIGHTS[:, None] * roots * np.exp(log_marriage_density(roots**2, gamma))
    return roots**2, weights / weights.sum(axis=0)
