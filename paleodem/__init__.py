"""Age-at-death structure of a cemetery, by the Bayesian method of Caussinus and Courgeau.

Only the names in `__all__`, with their attributes listed in docs/library.md, are public.
"""

from paleodem.errors import DataWarning, FitWarning, InputError, PaleodemWarning, PrecisionWarning
from paleodem.estimation import estimate
from paleodem.mortality.fitting import LawFit, fit_law
from paleodem.posterior import Posterior
from paleodem.priors.dirichlet import DirichletPrior
from paleodem.tables import Reference, Site
from paleodem.version import VERSION as __version__

__all__ = [
    "DataWarning",
    "DirichletPrior",
    "FitWarning",
    "InputError",
    "LawFit",
    "PaleodemWarning",
    "Posterior",
    "PrecisionWarning",
    "Reference",
    "Site",
    "__version__",
    "estimate",
    "fit_law",
]
