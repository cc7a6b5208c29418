"""Age-at-death structure of a cemetery, by the Bayesian method of Caussinus and Courgeau.

Only the names in `__all__`, with their attributes listed in docs/library.md, are public.
"""

from paleodem import registers
from paleodem.api.estimation import estimate, estimate_indicators, estimate_traits, fit_traits
from paleodem.api.further import Sensitivity, compare_sites, fit_law, sensitivity
from paleodem.api.posterior import Posterior
from paleodem.api.serving import analyse
from paleodem.core.errors import (
    DataWarning,
    FitWarning,
    InputError,
    PaleodemWarning,
    PrecisionWarning,
    PriorWarning,
)
from paleodem.core.version import VERSION as __version__
from paleodem.data.reference import Reference
from paleodem.data.site import Site
from paleodem.mortality.fitting import LawFit
from paleodem.priors.candidates import CandidatePrior
from paleodem.priors.dirichlet import DirichletPrior
from paleodem.priors.families import generate_candidates
from paleodem.priors.mixture import MixturePrior
from paleodem.priors.named import make_prior
from paleodem.priors.smoothed import SmoothedPrior
from paleodem.reading.inputs import read_reference, read_sites

__all__ = [
    "CandidatePrior",
    "DataWarning",
    "DirichletPrior",
    "FitWarning",
    "InputError",
    "LawFit",
    "MixturePrior",
    "PaleodemWarning",
    "Posterior",
    "PrecisionWarning",
    "PriorWarning",
    "Reference",
    "Sensitivity",
    "Site",
    "SmoothedPrior",
    "__version__",
    "analyse",
    "compare_sites",
    "estimate",
    "estimate_indicators",
    "estimate_traits",
    "fit_law",
    "fit_traits",
    "generate_candidates",
    "make_prior",
    "read_reference",
    "read_sites",
    "registers",
    "sensitivity",
]
