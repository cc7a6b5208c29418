"""The mode of a register's mortality law, and its posterior by adaptive importance sampling.

Both are sought in working coordinates: the log Gompertz hazard at 65, b and c.
"""

from dataclasses import dataclass

import numpy as np

from paleodem.core.arrays import Floats, kish_size
from paleodem.core.progress import Progress
from paleodem.registers.likelihood import Likelihood
from paleodem.registers.parameters import LOWEST, Priors, natural

# Where the search for a mode starts, its scale and its limits, in the working coordinates.
START = np.array([-3, 0.08, 0.01])
UNITS = np.array([0.1, 0.01, 0.002])
SEARCHED = [(-15, 5), (0, 0.6), (0, 1)]
_MAX_PILOTS = 8
# Draws tried for each effective one, before giving up.
_PATIENCE = 30


def mode(likelihood: Likelihood, priors: Priors | None) -> tuple[Floats, bool]:
    """Return the posterior mode of the mortality law, and whether the search converged to it.

    The mode is in working coordinates: the log Gompertz hazard at 65, b and c. Without `priors`, it
    is the maximum of the likelihood.
    """
    from scipy.optimize import minimize

    def cost(z: Floats) -> float:
        value = likelihood.terms(natural(z * UNITS)).sum()
        if priors:
            value += log_prior(priors, z * UNITS)
        return float(-value / likelihood.people) if np.isfinite(value) else 1e10

    optimum = minimize(
        cost,
        START / UNITS,
        method="L-BFGS-B",
        jac="3-point",
        bounds=(SEARCHED / UNITS[:, None]).tolist(),
        options={"ftol": 1e-13, "gtol": 1e-8},
    )
    inside = (optimum.x * UNITS < 0.999 * np.array(SEARCHED)[:, 1]).all()
    return optimum.x * UNITS, bool(optimum.success and inside)


def log_prior(priors: Priors, x: Floats) -> Floats:
    """Return the priors' log-density, up to a constant, at (log Gompertz hazard at 65, b, c)."""
    centre, root = priors.normal()
    return np.asarray(-0.5 * (np.linalg.solve(root, (x - centre).T) ** 2).sum(axis=0))


@dataclass(frozen=True)
class _Proposal:
    """The importance sampler's proposal: a mixture of three t distributions.

    One has this `centre` and `covariance`, one is wider, and one is like the prior, which bounds
    the weights.
    """

    centre: Floats
    covariance: Floats
    priors: Priors

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Return draws from the proposal, as (draw, coordinate), and the log-density of each.

        Of the `count` that are drawn, those with a negative b or c are dropped.
        """
        from scipy.special import logsumexp
        from scipy.stats import multivariate_t

        root = np.linalg.cholesky(self.covariance)
        components = [(self.centre, root), (self.centre, 2.5 * root), self.priors.normal()]
        shares = np.array([0.88, 0.1, 0.02])
        standard = multivariate_t(np.zeros(3), np.eye(3), df=8)
        centres, roots = (np.array(column) for column in zip(*components, strict=True))
        drawn_components = rng.choice(len(components), count, p=shares)
        x = centres[drawn_components] + np.einsum(
            "nij,nj->ni", roots[drawn_components], standard.rvs(count, rng)
        )
        log_densities = [
            standard.logpdf(np.linalg.solve(root, (x - centre).T).T) - np.linalg.slogdet(root)[1]
            for centre, root in components
        ]
        allowed = (x >= LOWEST).all(axis=1)
        return x[allowed], np.asarray(logsumexp(log_densities, axis=0, b=shares[:, None]))[allowed]


def _normalised(log_weights: Floats) -> tuple[Floats, float]:
    """Return the importance weights scaled to sum to 1, and the effective number of draws."""
    weights = np.exp(log_weights - log_weights.max())
    weights /= weights.sum()
    return weights, kish_size(1, float(weights @ weights))


def sample(
    likelihood: Likelihood,
    priors: Priors,
    wanted_draws: int,
    rng: np.random.Generator,
    progress: Progress,
) -> tuple[Floats, Floats]:
    """Return posterior draws of the mortality law, as (draw, a or b or c), and their weights.

    Pilot runs adapt the proposal. Sampling then goes on until there are `wanted_draws` effective
    draws, or until too many have been tried.
    """

    def weighted(proposal: _Proposal, count: int) -> tuple[Floats, Floats]:
        """Return draws from the proposal, as (draw, coordinate), and their log weights."""
        x, log_density = proposal.draw(count, rng)
        with np.errstate(over="ignore"):
            log_weights = np.array([likelihood.terms(theta).sum() for theta in natural(x)])
        log_weights += log_prior(priors, x) - log_density
        return x[np.isfinite(log_weights)], log_weights[np.isfinite(log_weights)]

    proposal = _first_proposal(likelihood, priors)
    # A small register has a more awkward posterior, and affords a longer pilot.
    pilot_size = int(np.clip(1e6 / likelihood.people, 300, 2000))
    for _ in range(_MAX_PILOTS):
        x, log_weights = weighted(proposal, pilot_size)
        effective = _normalised(log_weights)[1]
        # Flattened weights keep a few lucky draws from collapsing the proposal.
        while len(x) > 60 and _normalised(log_weights)[1] < 30:
            log_weights = log_weights * 0.7
        weights = _normalised(log_weights)[0]
        proposal = _Proposal(weights @ x, np.cov(x.T, aweights=weights), priors)
        if effective > min(pilot_size / 3, 300):
            break
    x, log_weights = np.empty((0, 3)), np.empty(0)
    effective, tried = 0.0, 0
    batch = max(200, wanted_draws // 10)
    while effective < wanted_draws and tried < _PATIENCE * wanted_draws:
        new_x, new_log_weights = weighted(proposal, batch)
        x, log_weights = np.vstack([x, new_x]), np.append(log_weights, new_log_weights)
        tried += batch
        weights, effective = _normalised(log_weights)
        progress(min(effective / wanted_draws, 1))
    return natural(x[weights > 0]), weights[weights > 0]


def _first_proposal(likelihood: Likelihood, priors: Priors) -> _Proposal:
    """Return a proposal centred on the posterior mode, with the asymptotic covariance there.

    The outer product of the scores stands for the Hessian, since it holds at c = 0 too.
    """
    centre = mode(likelihood, priors)[0]
    steps = 1e-5 * UNITS
    here, *moved = (
        likelihood.terms(theta) for theta in natural(np.vstack([centre, centre + np.diag(steps)]))
    )
    scores = (np.array(moved) - here) / steps[:, None]
    inverse_root = np.linalg.inv(priors.normal()[1])
    return _Proposal(
        centre, np.linalg.inv(scores @ scores.T + inverse_root.T @ inverse_root), priors
    )
