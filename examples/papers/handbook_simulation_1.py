"""Simulations with two stages and two classes (handbook, section 13.3, example 1, figure 13.1)."""

import numpy as np
from side_by_side import Row, Sheet
from studies import first_class_rows

import legacy_methods

sheet = Sheet("handbook", replicates=1000)
say = sheet.say
# We take the handbook's samples of 20 to be the site and each column of the reference.
REFERENCE = 20 * np.array([[2 / 3, 1 / 4], [1 / 3, 3 / 4]])
TRUTH = [0.84, 0.16]
CORRECTED = say("corrected regression", "régression corrigée")

methods = {
    CORRECTED: "least_squares_nonnegative",
    "Bayes (1, 1)": "bayes:uniform",
    "Bayes (1.5, 0.5)": "bayes:prior=1.5,0.5",
}
study = legacy_methods.simulate(
    REFERENCE, TRUTH, size=20, methods=methods, replicates=sheet.replicates, seed=1
)
printed = {
    CORRECTED: "0.78 0.25 0.06",
    "Bayes (1, 1)": "0.64 0.12 0.05",
    "Bayes (1.5, 0.5)": "0.78 0.11 0.01",
}
sheet.table(
    "figure 13.1",
    say("Estimates of a share of 0.84", "Estimations d'une proportion de 0.84"),
    [say("mean", "moyenne"), say("SD", "écart-type"), say("MSE", "EQM")],
    *first_class_rows(study.measures(), printed),
)
sheet.figure("figure 13.1", say("Histograms", "Histogrammes"), study.plot(lang=sheet.lang))

unconstrained = legacy_methods.simulate(
    REFERENCE, TRUTH, size=20, methods=["least_squares"], replicates=sheet.replicates, seed=1
).results["20"]["least_squares"]
# Many estimates are exactly 0 or 1, which rounding must not push outside.
first = unconstrained.estimates[:, 0].round(9)
outside = np.array([np.mean(first > 1), np.mean(first < 0)])
sheet.table(
    "figure 13.1",
    say("The regression before it is corrected", "La régression avant correction"),
    ["> 1", "< 0", say("SD", "écart-type")],
    Row(
        say("regression", "régression"),
        "0.347 0.011 0.63",
        [*outside, unconstrained.sd[0]],
        [*np.sqrt(outside * (1 - outside) / study.replicates), unconstrained.sd_mcse[0]],
    ),
)
