"""The mode of the three parameters, and their posterior by adaptive importance sampling."""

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
    """In the working coordinates, and whether it was reached. Without priors, of the likelihood."""
    from scipy.optimize import minimize

    def cost(z: Floats) -> float:
        value = likelihood.terms(natural(z * UNITS)).sum()
        value += log_prior(priors, z * UNITS) if priors else 0
        return float(-value / likelihood.people) if np.isfinite(value) else 1e10

    found = minimize(
        cost,
        START / UNITS,
        method="L-BFGS-B",
        jac="3-point",
        bounds=(SEARCHED / UNITS[:, None]).tolist(),
        options={"ftol": 1e-13, "gtol": 1e-8},
    )
    inside = (found.x * UNITS < 0.999 * np.array(SEARCHED)[:, 1]).all()
    return found.x * UNITS, bool(found.success and inside)


def log_prior(priors: Priors, x: Floats) -> Floats:
    """Return the log-density of the priors at working coordinates, up to a constant."""
    centre, root = priors.normal()
    return np.asarray(-0.5 * (np.linalg.solve(root, (x - centre).T) ** 2).sum(axis=0))


@dataclass(frozen=True)
class _Proposal:
    """A fitted t distribution, a wider one, and one like the prior, which bounds the weights."""

    centre: Floats
    covariance: Floats
    priors: Priors

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Those of `count` draws that the prior allows, and the log-density of each."""
        from scipy.special import logsumexp
        from scipy.stats import multivariate_t

        root = np.linalg.cholesky(self.covariance)
        parts = [(self.centre, root), (self.centre, 2.5 * root), self.priors.normal()]
        shares, standard = np.array([0.88, 0.1, 0.02]), multivariate_t(np.zeros(3), np.eye(3), df=8)
        centres, roots = (np.array(column) for column in zip(*parts, strict=True))
        chosen = rng.choice(len(parts), count, p=shares)
        x = centres[chosen] + np.einsum("nij,nj->ni", roots[chosen], standard.rvs(count, rng))
        logs = [
            standard.logpdf(np.linalg.solve(root, (x - centre).T).T) - np.linalg.slogdet(root)[1]
            for centre, root in parts
        ]
        allowed = (x >= LOWEST).all(axis=1)
        return x[allowed], np.asarray(logsumexp(logs, axis=0, b=shares[:, None]))[allowed]


def _normalised(logs: Floats) -> tuple[Floats, float]:
    """The weights, and the effective number of draws."""
    weights = np.exp(logs - logs.max())
    weights /= weights.sum()
    return weights, kish_size(1, float(weights @ weights))


def sample(
    likelihood: Likelihood,
    priors: Priors,
    wanted: int,
    rng: np.random.Generator,
    progress: Progress,
) -> tuple[Floats, Floats]:
    """Rows of a, b, c, and their weights: enough for `wanted` effective draws, if it can be."""

    def weighted(proposal: _Proposal, count: int) -> tuple[Floats, Floats]:
        x, density = proposal.draw(count, rng)
        with np.errstate(over="ignore"):
            logs = np.array([likelihood.terms(theta).sum() for theta in natural(x)])
        logs += log_prior(priors, x) - density
        return x[np.isfinite(logs)], logs[np.isfinite(logs)]

    proposal = _at_the_mode(likelihood, priors)
    # A small register has a more awkward posterior, and affords a longer pilot.
    pilot = int(np.clip(1e6 / likelihood.people, 300, 2000))
    for _ in range(_MAX_PILOTS):
        x, logs = weighted(proposal, pilot)
        effective = _normalised(logs)[1]
        # Flattened weights keep a few lucky draws from collapsing the proposal.
        while len(x) > 60 and _normalised(logs)[1] < 30:
            logs = logs * 0.7
        weights = _normalised(logs)[0]
        proposal = _Proposal(weights @ x, np.cov(x.T, aweights=weights), priors)
        if effective > min(pilot / 3, 300):
            break
    x, logs, effective, tried = np.empty((0, 3)), np.empty(0), 0.0, 0
    batch = max(200, wanted // 10)
    while effective < wanted and tried < _PATIENCE * wanted:
        more, more_logs = weighted(proposal, batch)
        x, logs, tried = np.vstack([x, more]), np.append(logs, more_logs), tried + batch
        weights, effective = _normalised(logs)
        progress(min(effective / wanted, 1))
    return natural(x[weights > 0]), weights[weights > 0]


def _at_the_mode(likelihood: Likelihood, priors: Priors) -> _Proposal:
    """The outer product of the scores stands for the Hessian: it holds at c = 0 too."""
    centre, steps = mode(likelihood, priors)[0], 1e-5 * UNITS
    here, *moved = (
        likelihood.terms(theta) for theta in natural(np.vstack([centre, centre + np.diag(steps)]))
    )
    scores = (np.array(moved) - here) / steps[:, None]
    inverse_root = np.linalg.inv(priors.normal()[1])
    return _Proposal(
        centre, np.linalg.inv(scores @ scores.T + inverse_root.T @ inverse_root), priors
    )
