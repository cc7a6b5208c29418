"""The older methods of estimating an age structure, for comparison and for teaching.

Each method is called as `method(site, reference, ages, **options)`, with the arguments of
`paleodem.estimate`, and returns a `Fit`. Only the names in `__all__`, with their attributes listed
in docs/, are public.
"""

from legacy_methods.audit.goodman import goodman_rc
from legacy_methods.audit.homogeneity import homogeneity
from legacy_methods.comparison import compare
from legacy_methods.methods.approximation import approximation
from legacy_methods.methods.ialk import ialk
from legacy_methods.methods.ibfp import ibfp
from legacy_methods.methods.inverse import inverse
from legacy_methods.methods.ipfp import ipfp
from legacy_methods.methods.iterage import iterage
from legacy_methods.methods.law_on_bayes import law_on_bayes
from legacy_methods.methods.least_squares import least_squares
from legacy_methods.methods.ml1 import ml1
from legacy_methods.methods.ml2 import ml2
from legacy_methods.methods.parametric import parametric
from legacy_methods.methods.pfp import pfp
from legacy_methods.methods.rostock import rostock
from legacy_methods.resampling import bootstrap
from legacy_methods.result import Fit
from legacy_methods.studies.simulation import simulate
from legacy_methods.studies.validation import validate

__all__ = [
    "Fit",
    "approximation",
    "bootstrap",
    "compare",
    "goodman_rc",
    "homogeneity",
    "ialk",
    "ibfp",
    "inverse",
    "ipfp",
    "iterage",
    "law_on_bayes",
    "least_squares",
    "ml1",
    "ml2",
    "parametric",
    "pfp",
    "rostock",
    "simulate",
    "validate",
]
