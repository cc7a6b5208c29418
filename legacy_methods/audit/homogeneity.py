"""The test of whether two references, such as men and women, have the same stages at each age."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from paleodem.core.errors import DataWarning, InputError, emit
from paleodem.data.reference import Reference
from paleodem.reading import inputs
from paleodem.reading.inputs import ReferenceLike


class Homogeneity(NamedTuple):
    """The result of a chi-square test that two references have the same stages at each age."""

    chi_square: float
    df: int
    p_value: float
    warnings: tuple[DataWarning, ...]


def homogeneity(
    first: ReferenceLike, second: ReferenceLike, ages: ArrayLike | None = None
) -> Homogeneity:
    """Test whether two references have the same stages at each age, by Pearson's chi-square.

    The statistic is summed over the age classes.

    Parameters
    ----------
    first, second, ages
        Two references and their classes, as for `paleodem.estimate`.

    Returns
    -------
    Homogeneity
        With `chi_square`, `df` and `p_value`.

    References
    ----------
    Caussinus, Buchet, Courgeau and Séguy, section 3.

    Examples
    --------
    >>> legacy_methods.homogeneity([[20, 10], [10, 20]], [[10, 10], [20, 20]]).df
    2
    """
    result = measure(*(inputs.read_reference(table, ages) for table in (first, second)))
    emit(result.warnings)
    return result


def measure(first: Reference, second: Reference) -> Homogeneity:
    """Return the homogeneity test of two references already read, without emitting its warnings."""
    from scipy.special import chdtrc

    ages_differ = (
        first.ages is not None and second.ages is not None and first.classes != second.classes
    )
    stages_differ = first.stages and second.stages and set(first.stages) != set(second.stages)
    if first.counts.shape != second.counts.shape or ages_differ or stages_differ:
        raise InputError(
            "The two tables must have the same stages and the same age classes. `ages` can merge "
            "both into common classes."
        )
    order = np.arange(len(first.counts))
    if first.stages and second.stages:
        order = np.array([second.stages.index(stage) for stage in first.stages])
    tables = np.stack([first.counts, second.counts[order]])
    tables = tables[..., tables.any(axis=1).all(axis=0)]
    expected = tables.sum(axis=0) * tables.sum(axis=1, keepdims=True) / tables.sum(axis=(0, 1))
    used = expected > 0
    statistic = float(((tables - expected)[used] ** 2 / expected[used]).sum())
    df = int(used[0].sum()) - tables.shape[2]
    warnings = []
    if np.count_nonzero(expected[used] < 5) > 0.2 * used.sum():
        warnings.append(
            DataWarning(
                "More than a fifth of the expected counts are below 5, so the p-value of the "
                "homogeneity test is rough. Merge classes with `ages`."
            )
        )
    return Homogeneity(
        statistic, df, float(chdtrc(df, statistic)) if df else np.nan, tuple(warnings)
    )
