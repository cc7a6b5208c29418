"""Bayes against Iterage, with more classes than stages (handbook, example 4, table 13.7)."""

from side_by_side import Sheet
from studies import measure_rows

import legacy_methods

sheet = Sheet("handbook", replicates=1000)
say = sheet.say
# The handbook gives no size of site. This is that of its example 3.
SIZE = 37
# Each true age structure, then the errors printed for Bayes and for Iterage.
CASES = [
    ([0.166, 0.115, 0.150, 0.178, 0.173, 0.134, 0.084], "0.001 0.006", "0.020 0.155"),
    ([0.10, 0.10, 0.15, 0.15, 0.20, 0.20, 0.10], "0.004 0.028", "0.022 0.182"),
    ([0.35, 0.09, 0.09, 0.10, 0.18, 0.11, 0.08], "0.035 0.231", "0.034 0.248"),
]

rows = []
for case, (truth, of_bayes, of_iterage) in enumerate(CASES, 1):
    bayes = f"{case}, Bayes"
    # The program's file of candidates is not available, so this row cannot be the printed one.
    iterage = say(f"{case}, Iterage, OUR candidates", f"{case}, Iterage, NOS candidats")
    methods = {bayes: "bayes:preindustrial", iterage: "iterage"}
    study = legacy_methods.simulate(
        "Lisb5x7", truth, SIZE, methods=methods, replicates=sheet.replicates, seed=1
    )
    printed = {bayes: of_bayes, iterage: of_iterage}
    rows += measure_rows(study.measures(), ["total_mse", "relative_mse"], printed)
sheet.table(
    "table 13.7",
    say("Errors for three age structures", "Erreurs pour trois structures par âge"),
    [say("total MSE", "EQM totale"), say("relative MSE", "EQM relative")],
    *rows,
)
