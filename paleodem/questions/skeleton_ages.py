"""Each skeleton's age, under the age distribution estimated for its site."""

import numpy as np

from paleodem.core.arrays import Floats
from paleodem.evidence.product import Product

_GROWING_UP = 15, 18


def by_cell(product: Product, states: Floats) -> Floats:
    """A row a skeleton. `states` are draws of the site's shares, as (version, cell, draw)."""
    total = np.zeros(product.likelihoods.shape[1:])
    for likelihoods, shares in zip(product.likelihoods, states, strict=True):
        total += likelihoods * ((1 / (likelihoods @ shares)) @ shares.T)
    return np.asarray(total / total.sum(axis=1, keepdims=True))


def quantiles(shares: Floats, edges: Floats, levels: Floats) -> Floats:
    """A row a level, a column a skeleton. Ages are spread evenly within a cell.

    Half a year is taken off an adult's, so that it compares with ages in completed years.
    """
    below = np.pad(shares.cumsum(axis=1), ((0, 0), (1, 0)))
    exact = np.transpose([np.interp(levels, row, edges) for row in below])
    return np.asarray(np.maximum(edges[0], exact - np.interp(exact, _GROWING_UP, [0, 0.5])))
