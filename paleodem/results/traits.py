"""An age structure from many traits on incomplete skeletons. Beyond the papers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from paleodem.core.errors import emit
from paleodem.evidence import kinds
from paleodem.evidence.skeletons import TRAIT_DRAWS
from paleodem.inference.request import PriorChoice, Request
from paleodem.priors.named import PriorLike
from paleodem.reading.options import ReadOptions
from paleodem.reading.references import known_traits
from paleodem.results.estimation import estimated
from paleodem.results.posterior import Posterior
from paleodem.traits.model import TraitModel, fit


def fit_traits(known: Any, traits: Sequence[str] | None = None, **reading: Any) -> TraitModel:
    """Learn from skeletons of known age how their traits change with age, and with each other.

    Parameters
    ----------
    known
        A path or a DataFrame: one row an individual, a column of ages, and one for each trait.
        Scores may be missing.
    traits
        The headings of the traits; by default, every column of scores.
    reading
        Any of `age_column`, `select`, `missing`, `sides`, `stages`, `id_column`, `count_column`,
        `side_column` and `age_words`, as for `read_reference`.

    Returns
    -------
    TraitModel
        For `estimate_traits`. `traits` names its traits, and `save(path)` writes it as JSON.

    References
    ----------
    docs/traits.md, and docs/trait-model.md for the equations.

    Examples
    --------
    >>> age = np.arange(20, 90)
    >>> known = pd.DataFrame({"age": age, "skull": (age + age % 7 * 5) // 40, "hip": age // 30})
    >>> paleodem.fit_traits(known).traits
    ('skull', 'hip')
    """
    options = ReadOptions.of(traits="all" if traits is None else traits, **reading)
    model = fit(known_traits.read(known, options))
    options.refuse_unused([model.account])
    emit(model.warnings)
    return model


def estimate_traits(
    site: Any,
    reference: Any = "Coimbra",
    ages: ArrayLike | None = None,
    prior: PriorLike = "curve",
    draws: int = TRAIT_DRAWS,
    seed: int | None = None,
    *,
    traits: Sequence[str] | None = None,
    covariates: Sequence[str] | None = None,
    reduction: float = 1.0,
    progress: bool = True,
    **reading: Any,
) -> Posterior:
    """Estimate a site's age structure, and each skeleton's age, from many traits.

    Parameters
    ----------
    site
        A path or a DataFrame: one row a skeleton, one column a trait. The model's traits that it
        lacks are missing, as are its empty cells.
    reference
        A bundled model, a saved one, one from `fit_traits`, individuals of known age, or a paper's
        summary (docs/summaries.md). A list may hold several of these, and tables of counts.
    ages
        Lower limits of the classes; any will do. By default, ten-year classes.
    prior
        As for `estimate`, but not candidates.
    draws, seed, progress
        As for `estimate`.
    traits
        The traits to use; by default, all.
    covariates
        Headings of what may go with an earlier death, for the result's `hazard_ratios()`.
        "period=early" names a baseline.
    reduction
        Weight of the reference. At 0.5, the model is as uncertain as from half its individuals.
    reading
        Any of `age_range`, `age_words`, `age_numbers`, `select`, `missing`, `sides`, `id_column`,
        `count_column`, `side_column` and `merge_values`, as for `read_sites`.

    Returns
    -------
    Posterior
        Its `skeletons()` gives each one's age.

    References
    ----------
    docs/traits.md. The bundled model: Navega, Costa and Cunha (2022), Biology 11(4), 532.

    Examples
    --------
    >>> site = pd.DataFrame({"PSY01": [0, 2, 1], "CLV01": [0, 2, None], "FM01": [0, 1, 0]})
    >>> ages = paleodem.estimate_traits(site, seed=1).skeletons()["median"]
    >>> bool(ages[0] < ages[2] < ages[1])
    True
    """
    wanted = "all" if traits is None else traits
    options = ReadOptions.of(traits=wanted, covariates=covariates, **reading)
    request = Request([site], reference, ages, PriorChoice(prior), reduction, draws, seed)
    return estimated(replace(request, reading=options), kinds.EVERY, progress)
