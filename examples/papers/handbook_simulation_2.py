"""Simulations with three stages (handbook, tables 13.1 and 13.2, figures 13.2 and 13.3)."""

import numpy as np
from side_by_side import Sheet
from studies import first_class_rows, frequency_row

import legacy_methods

sheet = Sheet("handbook", replicates=5000)
say = sheet.say
# We take the handbook's samples of 20 to be the site and each column of the reference.
REFERENCE = 20 * np.array([[0.625, 0.125], [0.3125, 0.375], [0.0625, 0.5]])
TRUTH = [0.755, 0.245]
COLUMNS = [say("mean", "moyenne"), say("SD", "écart-type"), say("MSE", "EQM")]
CORRECTED = say("corrected regression", "régression corrigée")

methods = {
    "Bayes": "bayes:uniform",
    CORRECTED: "least_squares_nonnegative",
    "ML1": "ml1",
    "ML2": "ml2",
}
study = legacy_methods.simulate(
    REFERENCE, TRUTH, size=20, methods=methods, replicates=sheet.replicates, seed=1
)
printed = {
    "Bayes": "0.672 0.134 0.025",
    CORRECTED: "0.724 0.201 0.041",
    "ML1": "0.727 0.197 0.039",
    "ML2": "0.737 0.205 0.042",
}
sheet.table(
    "table 13.1",
    say("Estimates of a share of 0.755", "Estimations d'une proportion de 0.755"),
    COLUMNS,
    *first_class_rows(study.measures(), printed),
)
sheet.figure("figure 13.2", say("Four methods", "Quatre méthodes"), study.plot(lang=sheet.lang))

sheet.table(
    "figure 13.2",
    say("Share of the estimates that equal 1", "Proportion des estimations égales à 1"),
    ["p = 1"],
    frequency_row("ML1", "nan", study.results["20"]["ML1"].estimates[:, 1] == 0),
    frequency_row("ML2", "0.016", study.results["20"]["ML2"].estimates[:, 1] == 0),
)

priors = {f"β = {beta}": f"bayes:prior={beta},{beta}" for beta in (1.2, 1, 0.75, 0.5)}
study = legacy_methods.simulate(
    REFERENCE, TRUTH, size=20, methods=priors, replicates=sheet.replicates, seed=1
)
printed = {
    "β = 1.2": "0.660 0.123 0.024",
    "β = 1": "0.672 0.129 0.024",
    "β = 0.75": "0.688 0.149 0.027",
    "β = 0.5": "0.707 0.163 0.029",
}
title = say("Four priors", "Quatre lois a priori")
sheet.table("table 13.2", title, COLUMNS, *first_class_rows(study.measures(), printed))
sheet.figure("figure 13.3", title, study.plot(lang=sheet.lang))
