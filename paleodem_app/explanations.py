"""Help texts for the settings that the command and the scripts share under different names."""

from paleodem.language import Message
from paleodem.priors.named import NAMES

SITE = Message("skeletons in each stage (6,2,4), a bundled site or a file")
REFERENCE = Message("reference table: a file or a bundled name")
PRIOR = Message("Dirichlet parameters, one for each class, or: {names}", names=", ".join(NAMES))
REDUCTION = Message("weight of the reference data; below 1 they are trusted less")
DRAWS = Message("number of Monte Carlo draws")
QUANTILES = Message("levels of the quantiles (0.05,0.5,0.95)")
SEED = Message("a whole number; the same seed gives the same results")
SAMPLER = Message("auto, or prior for the algorithm of the R programs")
BETA = Message("add the Beta approximation and its check of the moments")
AGES = Message("lower limits of the classes (18,25,30); fewer merge classes")
