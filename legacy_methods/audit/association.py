"""The fitting of Goodman's RC(K) association model to a table with no empty row or column."""

from dataclasses import dataclass

import numpy as np

from paleodem.core.arrays import Floats

_ITERATIONS = 200


@dataclass(frozen=True)
class Association:
    """The parameters of Goodman's RC(K) model of a table by stage (i) and age class (j).

        log expected_ij = alpha_i + beta_j + sum_k phi_k mu_ik nu_jk

    `mu` is (stage, dimension) and `nu` (class, dimension). In normalised form each score has mean 0
    and variance 1, with the table's margins as weights.
    """

    alpha: Floats
    beta: Floats
    phi: Floats
    mu: Floats
    nu: Floats

    @classmethod
    def nearest(cls, logs: Floats, n: Floats, dimensions: int) -> "Association":
        """Return the normalised RC(K) model nearest to a (stage, class) table of log counts.

        The table is centred under the margins of the counts n, and its first `dimensions` singular
        vectors are kept.
        """
        r, c = _margins(n)
        alpha = logs @ c
        beta = r @ logs - r @ alpha
        root_r, root_c = np.sqrt(r)[:, None], np.sqrt(c)[:, None]
        left, phi, right = np.linalg.svd(
            root_r * (logs - alpha[:, None] - beta) * root_c.T, full_matrices=False
        )
        mu, nu = left[:, :dimensions] / root_r, right[:dimensions].T / root_c
        # Only the product has a sign: make the age scores rise.
        sign = np.where((c * np.arange(len(c))) @ nu < 0, -1, 1)
        return cls(alpha, beta, phi[:dimensions], mu * sign, nu * sign)

    def logs(self) -> Floats:
        """Return the logarithm of the expected count of each cell, as (stage, class)."""
        return self.alpha[:, None] + self.beta + (self.mu * self.phi) @ self.nu.T

    def expected(self) -> Floats:
        """Return the expected count of each cell, as (stage, class)."""
        return np.exp(self.logs())

    def scores(self) -> Floats:
        """Return phi, mu and nu stacked in one array, as (1 + stages + classes, dimension)."""
        return np.vstack([self.phi, self.mu, self.nu])

    def moved(self, step: Floats) -> Floats:
        """Return the log expected counts, as (stage, class), after a step in the parameters.

        `step` has alpha, beta, then the flattened `scores()`.
        """
        rows, columns = len(self.mu), len(self.nu)
        scores = self.scores() + step[rows + columns :].reshape(1 + rows + columns, len(self.phi))
        alpha, beta = self.alpha + step[:rows], self.beta + step[rows : rows + columns]
        return Association(alpha, beta, scores[0], scores[1 : 1 + rows], scores[1 + rows :]).logs()

    def design(self) -> Floats:
        """Return the derivatives of the log expected counts, as (cell, parameter)."""
        rows, columns = len(self.mu), len(self.nu)
        in_row = np.repeat(np.eye(rows), columns, axis=0)
        in_column = np.tile(np.eye(columns), (rows, 1))
        mu, nu = in_row @ self.mu, in_column @ self.nu
        by_mu = in_row[..., None] * (nu * self.phi)[:, None]
        by_nu = in_column[..., None] * (mu * self.phi)[:, None]
        return np.hstack(
            [in_row, in_column, mu * nu, by_mu.reshape(len(mu), -1), by_nu.reshape(len(mu), -1)]
        )

    def curvature(self, residuals: Floats) -> Floats:
        """Return the Hessians of the log expected counts, summed with the residuals as weights.

        `residuals` is (stage, class), and the result (parameter, parameter).
        """
        rows, columns = residuals.shape
        dimensions = len(self.phi)
        result = np.zeros((rows + columns + (1 + rows + columns) * dimensions,) * 2)
        for k in range(dimensions):
            block = result[rows + columns + k :: dimensions, rows + columns + k :: dimensions]
            block[0, 1:] = np.concatenate([residuals @ self.nu[:, k], self.mu[:, k] @ residuals])
            block[1 : 1 + rows, 1 + rows :] = self.phi[k] * residuals
        return result + result.T

    def score_covariance(self, n: Floats) -> Floats | None:
        """Return the asymptotic covariance of the flattened `scores()`, as fitted to the counts n.

        It is the inverse expected information under the normalisation, with the weights held fixed.
        None if that is singular: the likelihood has only levelled off, on its way to infinity.
        """
        design = self.design()
        r, c = _margins(n)
        information = design.T @ (self.expected().reshape(-1, 1) * design)
        rows, columns, dimensions = len(r), len(c), len(self.phi)
        constraints = [
            np.concatenate([np.zeros(rows), c, np.zeros((1 + rows + columns) * dimensions)])
        ]
        for first, weights, scores in ((1, r, self.mu), (1 + rows, c, self.nu)):
            for k in range(dimensions):
                # The mean of score k, then its product with itself and each earlier score.
                for h in range(-1, k + 1):
                    slope = np.zeros((1 + rows + columns, dimensions))
                    part = slope[first : first + len(weights)]
                    if h < 0:
                        part[:, k] += weights
                    else:
                        part[:, k] += weights * scores[:, h]
                        part[:, h] += weights * scores[:, k]
                    constraints.append(np.concatenate([np.zeros(rows + columns), slope.ravel()]))
        free = np.linalg.svd(np.array(constraints))[2][len(constraints) :]
        values, vectors = np.linalg.eigh(free @ information @ free.T)
        if values[0] <= 1e-11 * values[-1]:
            return None
        root = (free.T @ vectors / np.sqrt(values))[rows + columns :]
        return np.asarray(root @ root.T)


def maximise(n: Floats, dimensions: int) -> Association | None:
    """Return the RC(K) model of maximum likelihood for the counts n, or None if none is reached.

    There can be local maxima, so the better of two starts is kept.
    """
    independent = np.outer(n.sum(axis=1), n.sum(axis=0)) / n.sum()
    if dimensions == 0:
        return Association.nearest(np.log(independent), n, 0)
    half = 0.5 * n[n > 0].min()
    # The logarithms themselves, and their first-order expansion (correspondence analysis).
    starts = [np.log(n + half), np.log(independent) + np.minimum(n / independent - 1, 4)]
    # A clear gap after the K-th singular value leaves no room for a rival maximum.
    strengths = np.append(Association.nearest(starts[0], n, dimensions + 1).phi, 0)
    if n.all() and strengths[dimensions - 1] > 3 * strengths[dimensions]:
        starts.pop()
    climbs = [_climb(Association.nearest(logs, n, dimensions), n) for logs in starts]
    height = max(_log_likelihood(model.logs(), n) for model, _ in climbs)
    converged_models = (model for model, converged in climbs if converged)
    return next(
        (model for model in converged_models if _log_likelihood(model.logs(), n) > height - 1e-6),
        None,
    )


def _climb(model: Association, n: Floats) -> tuple[Association, bool]:
    """Return the model reached by maximising the likelihood from `model`, and whether it converged.

    The method is Newton's, damped as by Levenberg and Marquardt.
    """
    from scipy.linalg.lapack import dposv

    damping = 1e-2
    height = _log_likelihood(model.logs(), n)
    for _ in range(_ITERATIONS):
        design, expected = model.design(), model.expected()
        score = (n - expected).ravel() @ design
        information = design.T @ (expected.reshape(-1, 1) * design)
        ridge = np.diag(np.diag(information) + 1e-12 * n.sum())
        information -= model.curvature(n - expected)
        while damping < 1e8:
            _, step, indefinite = dposv(information + damping * ridge, score)
            if not indefinite:
                logs = model.moved(step)
                if (reached := _log_likelihood(logs, n)) >= height - 1e-12 * abs(height):
                    break
            damping *= 4
        else:
            break
        change = np.abs(logs - model.logs()).max()
        model, height = Association.nearest(logs, n, len(model.phi)), reached
        if change < 1e-6 and damping < 1e-2:
            return model, True
        damping = max(damping / 10, 1e-13)
    return model, False


def _log_likelihood(logs: Floats, n: Floats) -> float:
    """Return the Poisson log-likelihood of counts n, up to a constant, given their log means."""
    return float((n * logs - np.exp(np.minimum(logs, 100))).sum())


def _margins(n: Floats) -> tuple[Floats, Floats]:
    """Return the share of the table's total in each row, and in each column."""
    return n.sum(axis=1) / n.sum(), n.sum(axis=0) / n.sum()
