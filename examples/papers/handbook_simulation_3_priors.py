"""Eight priors on simulated nuns (handbook, section 13.3, example 3, tables 13.4 to 13.6)."""

from side_by_side import Sheet
from studies import measure_rows

import legacy_methods

sheet = Sheet("handbook", replicates=1000)
say = sheet.say
REGISTERS = [0.012, 0.025, 0.087, 0.170, 0.289, 0.210, 0.207]
MODIFIED = say("modified standard", "standard modifié")
# The program's file of candidates is not available, so this row cannot be the printed one.
ITERAGE = say("Iterage, OUR candidates", "Iterage, NOS candidats")

study = legacy_methods.simulate(
    "Lisb7x7F",
    REGISTERS,
    size=37,
    methods={
        **{
            f"β = {beta}": f"bayes:uniform:concentration={7 * beta}"
            for beta in (1.25, 1, 0.75, 0.5)
        },
        **{
            f"standard, {total}": f"bayes:preindustrial:concentration={total}"
            for total in (5, 7, 10)
        },
        MODIFIED: "bayes:prior=0.30,0.40,0.84,1.05,1.47,1.47,0.70:concentration=7",
        ITERAGE: "iterage",
    },
    replicates=sheet.replicates,
    seed=1,
)
measures = study.measures()
errors = [say("total MSE", "EQM totale"), say("relative MSE", "EQM relative")]
names = ["mean", "total_mse", "relative_mse"]

printed = {
    "β = 1.25": "0.082 0.102 0.105 0.143 0.190 0.177 0.200 0.030 0.811",
    "β = 1": "0.078 0.098 0.102 0.143 0.194 0.182 0.203 0.033 0.751",
    "β = 0.75": "0.0678 0.087 0.093 0.141 0.205 0.190 0.216 0.036 0.672",
    "β = 0.5": "0.059 0.079 0.085 0.141 0.215 0.200 0.221 0.042 0.598",
}
sheet.table(
    "table 13.4",
    say("Priors with equal means", "Lois a priori de moyennes égales"),
    [*study.classes, *errors],
    *measure_rows(measures, names, printed),
)
printed = {
    "β = 1": printed["β = 1"],
    "standard, 5": "0.054 0.074 0.084 0.149 0.260 0.239 0.140 0.028 0.428",
    "standard, 7": "0.059 0.079 0.089 0.148 0.254 0.235 0.135 0.024 0.451",
    "standard, 10": "0.065 0.084 0.094 0.148 0.246 0.233 0.130 0.022 0.498",
}
sheet.table(
    "table 13.5",
    say("The standard, by the sum of its β", "Le standard, selon la somme de ses β"),
    [*study.classes, *errors],
    *measure_rows(measures, names, printed),
)
# The means under the modified standard are in the text, just above the table.
printed = {
    "standard, 7": printed["standard, 7"],
    MODIFIED: "0.033 0.051 0.107 0.164 0.262 0.245 0.138 0.019 0.183",
    ITERAGE: "nan " * 7 + "0.021 0.304",
}
sheet.table(
    "table 13.6",
    say("Bayes against Iterage", "Bayes face à Iterage"),
    [*study.classes, *errors],
    *measure_rows(measures, names, printed),
)
