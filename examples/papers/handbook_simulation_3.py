"""Four methods on simulated nuns (handbook, section 13.3, example 3, table 13.3, figure 13.4)."""

from side_by_side import Sheet
from studies import measure_rows

import legacy_methods

sheet = Sheet("handbook", replicates=1000)
say = sheet.say
REGISTERS = [0.012, 0.025, 0.087, 0.170, 0.289, 0.210, 0.207]
REGRESSION = say("regression", "régression")

methods = {
    "Bayes": "bayes:uniform",
    REGRESSION: "least_squares_nonnegative",
    "ML1": "ml1",
    "ML2": "ml2",
}
study = legacy_methods.simulate(
    "Lisb7x7F", REGISTERS, size=37, methods=methods, replicates=sheet.replicates, seed=1
)
printed = {
    "Bayes": "0.078 0.098 0.102 0.143 0.194 0.182 0.203 0.033 0.751",
    REGRESSION: "0.001 0.069 0.061 0.232 0.032 0.402 0.203 0.233 1.526",
    "ML1": "0.035 0.056 0.063 0.137 0.253 0.232 0.222 0.253 2.204",
    "ML2": "0.174 0.071 0.155 0.257 0.168 0.125 0.051 0.170 3.409",
}
sheet.table(
    "table 13.3",
    say("Mean estimates, and errors", "Estimations moyennes, et erreurs"),
    [*study.classes, say("total MSE", "EQM totale"), say("relative MSE", "EQM relative")],
    *measure_rows(study.measures(), ["mean", "total_mse", "relative_mse"], printed),
)

figure = study.plot(classes=["50-59"], lang=sheet.lang)
sheet.figure("figure 13.4", say("Deaths at 50-59", "Décès à 50-59 ans"), figure)
