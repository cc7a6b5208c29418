"""Age-at-death structure of a cemetery, by the Bayesian method of Caussinus and Courgeau.

Only the names in `__all__`, with their attributes listed in docs/library.md, are public.
"""

from paleodem import registers
from paleodem.errors import (
    DataWarning,
    FitWarning,
    InputError,
    PaleodemWarning,
    PrecisionWarning,
    PriorWarning,
)
from paleodem.estimation import estimate
from paleodem.indicators import estimate_indicators
from paleodem.inputs import read_reference, read_sites
from paleodem.mortality.fitting import LawFit, fit_law
from paleodem.posterior import Posterior
from paleodem.priors.candidates import CandidatePrior
from paleodem.priors.dirichlet import DirichletPrior
from paleodem.priors.families import generate_candidates
from paleodem.priors.mixture import MixturePrior
from paleodem.priors.named import make_prior
from paleodem.priors.smoothed import SmoothedPrior
from paleodem.robustness import Sensitivity, sensitivity
from paleodem.site_comparison import compare_sites
from paleodem.tables import Reference, Site
from paleodem.version import VERSION as __version__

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
    "compare_sites",
    "estimate",
    "estimate_indicators",
    "fit_law",
    "generate_candidates",
    "make_prior",
    "read_reference",
    "read_sites",
    "registers",
    "sensitivity",
]
