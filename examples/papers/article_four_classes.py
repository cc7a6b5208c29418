"""The older methods at Antibes, in four age classes (article, annex E, table 8 and figure 13)."""

import numpy as np
from side_by_side import Row, Sheet

import legacy_methods
import paleodem

sheet = Sheet("article", replicates=10_000)
say = sheet.say
AGES = [18, 35, 50, 65]

# The article estimates in 13 classes, and adds them up afterwards.
posterior = paleodem.estimate("antibes", seed=1)
bayes = posterior.merged(AGES)
comparison = legacy_methods.compare(
    "antibes",
    ages=AGES,
    methods={"IALK": "ialk", "Gompertz": "parametric:gompertz", "Weibull": "parametric:weibull"},
)
assert comparison.truth is not None
fits = comparison.methods
sheet.table(
    "table 8",
    say("Shares of deaths at Antibes", "Proportions des décès à Antibes"),
    bayes.labels,
    Row(say("registers", "registres"), "0.212 0.171 0.209 0.410", comparison.truth),
    Row("Bayes", "0.226 0.188 0.248 0.336", bayes.mean),
    Row("IALK", "0.361 0.000 0.344 0.295", fits["IALK"].probabilities),
    Row("Gompertz", "0.290 0.192 0.144 0.374", fits["Gompertz"].probabilities),
    Row("Weibull", "0.340 0.142 0.088 0.429", fits["Weibull"].probabilities),
)

resampled = legacy_methods.bootstrap(
    "ialk", "antibes", ages=AGES, replicates=sheet.replicates, seed=1
)
assert resampled.replicates is not None
error = resampled.replicates.std(axis=0) / np.sqrt(sheet.replicates)
title = say("IALK on resamples of the site", "IALK sur des rééchantillonnages du site")
sheet.table(
    "figure 13",
    title,
    bayes.labels,
    Row(say("mean", "moyenne"), "0.333 0.065 0.293 0.309", resampled.probabilities, error),
)
sheet.figure("figure 13", title, resampled.plot(lang=sheet.lang))
