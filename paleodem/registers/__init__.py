"""Adult mortality from marriage registers that record no age.

The model is that of Villavicencio, Missov and Colchero (2016). Only the names in `__all__`, with
their attributes listed in docs/registers.md, are public.
"""

from paleodem.registers.exact_dates import maximum_likelihood
from paleodem.registers.heaping import smooth_heaping
from paleodem.registers.mortality import estimate
from paleodem.registers.parameters import life_expectancy
from paleodem.registers.reading import read
from paleodem.registers.simulation import simulate

__all__ = [
    "estimate",
    "life_expectancy",
    "maximum_likelihood",
    "read",
    "simulate",
    "smooth_heaping",
]
