"""The table of the older methods: each one's name, title, function and options."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from legacy_methods.methods import (
    approximation,
    ialk,
    ibfp,
    inverse,
    ipfp,
    iterage,
    least_squares,
    ml1,
    ml2,
    parametric,
    pfp,
    rostock,
)
from legacy_methods.result import Fit
from paleodem.core.arrays import Floats
from paleodem.core.language import Message


class Family(Enum):
    """The principle of a method. The methods of one family go wrong for the same reason."""

    # They read the reference by rows, as the chance of an age given a stage.
    BY_ROWS = auto()
    # They seek the shares that best reproduce the site's stages, with one unknown for each class.
    BEST_FIT = auto()
    STOPPED_EARLY = auto()
    LAW = auto()
    CANDIDATES = auto()
    # The Bayesian estimates, a user's function, and whatever else we have no critique of.
    OTHER = auto()


@dataclass(frozen=True)
class Method:
    """An older method of estimating an age structure.

    Attributes
    ----------
    in_full
        Its description in a Methods paragraph, with the place where it is published.
    function
        It fits one site.
    batched
        If there is one, it takes arrays of sites and references, and returns the shares alone.
    options
        The keywords that a user may set. A value given without a name is for the first.
    fixed
        The keywords that make this method a variant of its function.
    """

    title: Message
    in_full: Message
    family: Family
    function: Callable[..., Fit]
    batched: Callable[..., Floats] | None = None
    options: tuple[str, ...] = ()
    fixed: Mapping[str, object] = field(default_factory=dict)


METHODS = {
    "pfp": Method(
        Message("probability vectors"),
        Message("probability vectors, or the age-length key (Courgeau, 2013, section 12.1.3)"),
        Family.BY_ROWS,
        pfp.pfp,
        pfp.solve,
    ),
    "ialk": Method(
        Message("IALK"),
        Message("the iterated age-length key, IALK (Courgeau, 2013, section 12.2.2)"),
        Family.BEST_FIT,
        ialk.ialk,
        ml1.solve,
        options=("start", "max_iterations"),
    ),
    "approximation": Method(
        Message("approximation"),
        Message("successive approximations (Courgeau, 2013, section 12.2.3)"),
        Family.BEST_FIT,
        approximation.approximation,
        approximation.solve,
        options=("start", "max_iterations"),
    ),
    "ibfp": Method(
        Message("IBFP"),
        Message("IBFP, which stops IALK early (Courgeau, 2013, section 12.2.5.1)"),
        Family.STOPPED_EARLY,
        ibfp.ibfp,
        options=("threshold", "start", "max_iterations"),
    ),
    "inverse": Method(
        Message("inverse"),
        Message("inversion of the reference table (Courgeau, 2013, section 12.2.4.2)"),
        Family.BEST_FIT,
        inverse.inverse,
        inverse.solve,
    ),
    "least_squares": Method(
        Message("least squares"),
        Message("least squares (Courgeau, 2013, section 12.2.4.3)"),
        Family.BEST_FIT,
        least_squares.least_squares,
        least_squares.solve,
        options=("nonnegative",),
    ),
    "least_squares_nonnegative": Method(
        Message("non-negative least squares"),
        Message("least squares without negative shares (Caussinus and Courgeau, 2013)"),
        Family.BEST_FIT,
        least_squares.least_squares,
        least_squares.solve,
        fixed={"nonnegative": True},
    ),
    "ml1": Method(
        Message("maximum likelihood 1"),
        Message(
            "maximum likelihood with the reference taken as exact (Courgeau, 2013, section "
            "12.2.4.4)"
        ),
        Family.BEST_FIT,
        ml1.ml1,
        ml1.solve,
    ),
    "ml2": Method(
        Message("maximum likelihood 2"),
        Message(
            "maximum likelihood with the reference estimated too (Caussinus and Courgeau, 2013, "
            "box 10)"
        ),
        Family.BEST_FIT,
        ml2.ml2,
        ml2.solve,
    ),
    "parametric": Method(
        Message("law, fixed reference"),
        Message("maximum likelihood under a mortality law (Caussinus et al., annex E)"),
        Family.LAW,
        parametric.parametric,
        options=("law", "joint"),
    ),
    "parametric_joint": Method(
        Message("law, estimated reference"),
        Message(
            "maximum likelihood under a mortality law, with the reference estimated too "
            "(Caussinus et al., annex E)"
        ),
        Family.LAW,
        parametric.parametric,
        options=("law",),
        fixed={"joint": True},
    ),
    "rostock": Method(
        Message("Rostock"),
        Message(
            "the Rostock approach, a mortality law fitted through an ordered probit of the stages "
            "(Courgeau, 2013, section 12.2.2)"
        ),
        Family.LAW,
        rostock.rostock,
        options=("law",),
    ),
    "iterage": Method(
        Message("Iterage"),
        Message(
            "the algorithm of Iterage, which picks the nearest candidate age structure for each "
            "resample of the reference (Courgeau, 2013, section 12.2.5.2)"
        ),
        Family.CANDIDATES,
        iterage.iterage,
        options=("candidates", "replicates", "distance"),
    ),
    "ipfp": Method(
        Message("fitting to two margins"),
        Message("iterative proportional fitting to known margins (Courgeau, 2013, section 12.1.3)"),
        Family.OTHER,
        ipfp.ipfp,
        options=("age_totals",),
    ),
}
# Fitting to two margins is given the age structure, so it estimates none.
ESTIMATORS = tuple(name for name in METHODS if name != "ipfp")
