"""The functions that estimate one site's age structure, and nothing more until it is asked for."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from paleodem.api.posterior import Posterior
from paleodem.core.errors import emit
from paleodem.evidence import kinds
from paleodem.evidence.skeletons import TRAIT_DRAWS
from paleodem.inference import planning
from paleodem.inference.estimate import solve
from paleodem.inference.request import Request
from paleodem.priors.named import PriorLike
from paleodem.reading.files.grid import NoSuchTable
from paleodem.reading.files.sources import WhichSheet
from paleodem.reading.indicators import checked_columns
from paleodem.reading.inputs import ReferenceLike, SiteLike
from paleodem.reading.options import ReadOptions
from paleodem.reading.references import known_traits
from paleodem.sampling.adaptive import DEFAULT_DRAWS
from paleodem.settings.table import USUAL_PRIOR
from paleodem.traits.model import TraitModel, fit


def estimate(
    site: SiteLike,
    reference: ReferenceLike | None = None,
    ages: ArrayLike | None = None,
    prior: PriorLike = USUAL_PRIOR,
    reduction: float = 1.0,
    draws: int = DEFAULT_DRAWS,
    seed: int | None = None,
    sampler: str = "auto",
    *,
    pseudo_count: float = 1.0,
    progress: bool = True,
) -> Posterior:
    """Estimate a site's age-at-death structure by the method of Caussinus and Courgeau.

    Parameters
    ----------
    site
        Skeletons in each stage: counts, a bundled name, a path or a `Site`.
    reference
        Known-age individuals by stage (rows) and age class (columns): a bundled name, a path, an
        array, a DataFrame or a `Reference`. A bundled site has its usual one by default. A file or
        a DataFrame may be a paper's summary (docs/references.md). The prior is then the curve.
    ages
        Lower limits of the classes. If the reference has its own, a selection of them merges its
        columns into coarser classes.
    prior
        "preindustrial", "curve", "uniform" or another name (docs/priors.md), a vector of
        Dirichlet parameters, or a prior object.
    reduction
        Weight of the reference, `coeff` in the R programs. Below 1 it is trusted less.
    draws
        Monte Carlo draws, `ns` in the R programs.
    seed
        The same seed gives the same numbers. Without one, a seed is drawn and kept on the result.
    sampler
        "auto", or "prior" for the R programs' algorithm, which fails on large or unusual sites.
    pseudo_count
        What is added to each cell of the reference; 1 in the published method.
    progress
        Whether a long run shows a progress bar on standard error.

    Returns
    -------
    Posterior
        The share of deaths in each class, with its uncertainty.

    Raises
    ------
    InputError
        If the data or a setting cannot be used.

    References
    ----------
    Handbook of Palaeodemography (2013), section 13.2.

    Examples
    --------
    >>> posterior = paleodem.estimate("maubuisson", seed=1)
    >>> posterior.mean.round(1).tolist()
    [0.0, 0.1, 0.1, 0.1, 0.3, 0.2, 0.2]
    """
    request = Request(
        site=site,
        reference=reference,
        ages=ages,
        prior=prior,
        reduction=reduction,
        draws=draws,
        seed=seed,
        sampler=sampler,
        pseudo_count=pseudo_count,
    )
    return _estimated(request, kinds.ONE_REFERENCE, progress)


def estimate_indicators(
    site: Any,
    reference: ReferenceLike | Mapping[str, ReferenceLike],
    indicators: Sequence[str] | None = None,
    ages: ArrayLike | None = None,
    prior: PriorLike = "preindustrial",
    reduction: float = 1.0,
    draws: int = DEFAULT_DRAWS,
    seed: int | None = None,
    *,
    pseudo_count: float = 1.0,
) -> Posterior:
    """Estimate an age structure from each skeleton's pattern of scores.

    The indicators are assumed independent given age. Where they are not, the intervals are too
    narrow; a reference that lists individuals is tested for it. `estimate_traits` does not assume
    it, and is the better choice wherever the reference lists individuals.

    Parameters
    ----------
    site
        A file or a DataFrame: one row a skeleton, one column an indicator. Scores may be missing.
    reference
        Individuals of known age with the same columns, or a dictionary of a table for each column.
    indicators
        The headings of those columns; by default the dictionary's keys.
    ages, prior, reduction, draws, seed, pseudo_count
        As for `estimate`.

    Returns
    -------
    Posterior

    References
    ----------
    Handbook of Palaeodemography (2013), section 13.2, extended in docs/references.md.

    Examples
    --------
    >>> site = pd.DataFrame({"skull": [1, 2, 2], "pubis": [1, 2, None]})
    >>> tables = {"skull": [[9, 1], [1, 9]], "pubis": [[8, 3], [2, 7]]}
    >>> paleodem.estimate_indicators(site, tables, ages=[20, 50], seed=1).classes
    ('20-49', '50+')
    """
    headings = list(reference) if isinstance(reference, Mapping) else None
    columns = checked_columns(headings if indicators is None else indicators)
    request = Request(
        site=site,
        reference=reference,
        indicators=columns,
        ages=ages,
        prior=prior,
        reduction=reduction,
        draws=draws,
        seed=seed,
        pseudo_count=pseudo_count,
    )
    return _estimated(request, kinds.EVERY)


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
    docs/traits.md, whose last section has the equations.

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
        summary (docs/references.md). A list may hold several of these, and tables of counts.
        None is for a site that has only `age_range`.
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
    options = ReadOptions.of(**reading)
    request = Request(
        site=site,
        reference=reference,
        ages=ages,
        prior=prior,
        draws=draws,
        seed=seed,
        traits="all" if traits is None else traits,
        covariates=covariates,
        reduction=reduction,
        **reading,
    )
    try:
        return _estimated(request, kinds.EVERY, progress)
    except (NoSuchTable, WhichSheet):
        if reference is not None or traits is not None or not options.has_ranges:
            raise
    # With no reference, and none of the bundled model's traits, the ranges of age are all there is.
    return _estimated(replace(request, traits=None), kinds.EVERY, progress)


def _estimated(request: Request, among: kinds.Kinds, progress: bool = True) -> Posterior:
    posterior = Posterior(solve(planning.single(request, among), progress))
    emit(posterior.warnings)
    return posterior
