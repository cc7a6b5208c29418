"""A uniform prior on candidate age structures.

See Estimation2 and annex C in Caussinus and Courgeau's manual (notice) of the R programs.
"""

import os
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core import checks
from paleodem.core.arrays import Floats, frozen
from paleodem.core.errors import InputError
from paleodem.core.language import Message, Plural, setting
from paleodem.priors.base import Prior
from paleodem.reading.files import sources
from paleodem.reading.tables.candidates import CandidateRows, from_grid
from paleodem.sampling import discrete
from paleodem.sampling.model import Job, Run
from paleodem.sampling.sample import Sample

MAX_CANDIDATES = 100_000


def _rows(source: object, where: Message) -> CandidateRows:
    """Return the unchecked rows of candidates from a file, a data frame or a list of vectors."""
    if isinstance(source, CandidateRows):
        return source
    if isinstance(source, str | os.PathLike) or hasattr(source, "columns"):
        return sources.read(source, where, from_grid)
    rows = checks.items(source, where, MAX_CANDIDATES)
    places = (checks.row(where, index) for index in range(len(rows)))
    return CandidateRows(
        "", [(at, checks.items(row, at)) for at, row in zip(places, rows, strict=True)]
    )


class CandidatePrior(Prior):
    """A uniform prior on a list of candidate age structures, one of which is the site's.

    The result's `draws` are the vectors, and its `weights` their posterior probabilities.

    Parameters
    ----------
    vectors
        One vector a row, or the path of such a file. Each must sum to 1 within its rounding.
    classes
        If given, columns beyond this number are ignored.

    Attributes
    ----------
    mean
        The prior mean of each class's share.

    References
    ----------
    Caussinus and Courgeau, notice of the R programs, annex C.

    Examples
    --------
    >>> paleodem.CandidatePrior([[0.25, 0.75], [0.75, 0.25]]).mean.tolist()
    [0.5, 0.5]
    """

    most_sites = 1

    def __init__(self, vectors: ArrayLike | str | os.PathLike[str], classes: int | None = None):
        where = setting("candidates")
        if classes is not None:
            classes = checks.whole_number(classes, setting("classes"), 2, checks.MAX_CLASSES)
        table = _rows(vectors, where)
        rows = table.rows
        self.ages = table.ages
        self.account = table.account
        checks.items(rows, where, MAX_CANDIDATES)
        self.vectors = frozen([_vector(row, classes or len(rows[0][1]), at) for at, row in rows])
        self.name_after(table.name or Message("as typed"))

    def name_after(self, source: Message | str) -> None:
        """Set the prior's title, which gives the number of candidates and their `source`."""
        self.title = Plural(
            "uniform on {count} candidate vector ({source})",
            "uniform on {count} candidate vectors ({source})",
            len(self.vectors),
            count=len(self.vectors),
            source=source,
        )

    @property
    def mean(self) -> Floats:
        """The prior mean of each class's share: the average of the candidates."""
        return frozen(self.vectors.mean(axis=0))

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Return `count` candidate age structures picked at random, as (class, draw)."""
        return rng.choice(self.vectors, count).T

    def sample(self, rng: np.random.Generator) -> Sample:
        """Return the prior exactly, as a sample that holds each candidate once."""
        return Sample(self.vectors.T)

    def sample_posterior(self, job: Job) -> Run:
        """Return the posterior of the job's site: the candidates, weighted by their evidence."""
        return discrete.sample(self.vectors, job.model([self]).likelihood, job)

    def description(self) -> dict[str, object]:
        """Return the prior's kind and its candidate vectors, under the keys of the JSON output."""
        return {"kind": "candidates", "vectors": self.vectors}


def _vector(row: Sequence[object], classes: int, where: Message) -> Floats:
    """Return a row's first `classes` values as shares, or refuse them unless they sum to 1."""
    if len(row) < classes:
        raise InputError(
            Plural(
                "{where}: {length} value, but there are {classes} age classes. Give one "
                "vector a row, made for these classes.",
                "{where}: {length} values, but there are {classes} age classes. Give one "
                "vector a row, made for these classes.",
                len(row),
                where=where,
                length=len(row),
                classes=classes,
            )
        )
    values = [checks.number_between(value, where, 0, 1) for value in row[:classes]]
    if abs(sum(values) - 1) > _rounding(values):
        raise InputError(
            "{where}: the first {classes} values sum to {total:.6g}, not 1. Give one vector of "
            "shares a row, made for these classes.",
            where=where,
            classes=classes,
            total=sum(values),
        )
    return np.divide(values, sum(values))


def _rounding(values: Sequence[float]) -> float:
    """Return how far from 1 rounding can put the sum of these shares, given their decimals."""
    vector = np.array(values)
    decimals = next((d for d in (2, 3) if np.allclose(vector.round(d), vector, 0, 1e-9)), 4)
    return float(np.clip(len(vector) * 0.5 * 10.0**-decimals, 0.002, 0.03) + 1e-9)
