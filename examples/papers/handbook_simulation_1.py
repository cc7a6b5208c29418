"""Simulations with two stages and two classes (handbook, section 13.3, example 1, figure 13.1)."""

import numpy as np
from side_by_side import Sheet
from studies import first_class_rows, frequency_row

import legacy_methods

sheet = Sheet("handbook", replicates=1000)
say = sheet.say
# We take the handbook's samples of 20 to be the site and each column of the reference.
REFERENCE = 20 * np.array([[2 / 3, 1 / 4], [1 / 3, 3 / 4]])
TRUTH = [0.84, 0.16]
COLUMNS = [say("mean", "moyenne"), say("SD", "écart-type"), say("MSE", "EQM")]
PLAIN = say("regression", "régression")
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
    COLUMNS,
    *first_class_rows(study.measures(), printed),
)
sheet.figure("figure 13.1", say("Histograms", "Histogrammes"), study.plot(lang=sheet.lang))

# Uncorrected, the regression is quick, but now and then so far off that its SD settles slowly.
study = legacy_methods.simulate(
    REFERENCE,
    TRUTH,
    size=20,
    methods={PLAIN: "least_squares"},
    replicates=50 * sheet.replicates,
    seed=1,
)
sheet.table(
    "section 13.3",
    say("The regression before it is corrected", "La régression avant correction"),
    COLUMNS,
    *first_class_rows(study.measures(), {PLAIN: "nan 0.63 nan"}),
)

# Many estimates are exactly 0 or 1, which rounding must not push outside.
first = study.results["20"][PLAIN].estimates[:, 0].round(9)
sheet.table(
    "section 13.3",
    say("How often it leaves its range", "Ses sorties de l'intervalle"),
    [say("share of replicates", "proportion des simulations")],
    frequency_row("p < 0", "0.011", first < 0),
    frequency_row("p > 1", "0.347", first > 1),
    frequency_row("p = 1", "nan", first == 1),
)
