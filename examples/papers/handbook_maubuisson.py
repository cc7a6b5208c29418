"""The nuns of Maubuisson (handbook, tables 13.11 to 13.13, figures 13.9 and 13.10)."""

import numpy as np
from drawing import intervals
from scipy import stats
from side_by_side import Row, Sheet

import legacy_methods
import paleodem

sheet = Sheet("handbook")
say = sheet.say
MEAN, SD = say("mean", "moyenne"), say("SD", "écart-type")
# The women's standard, with about half the deaths before 40.
NUNS_PRIOR = [0.337, 0.449, 0.944, 1.180, 1.652, 1.652, 0.786]
REGISTERS = np.array([0.012, 0.025, 0.087, 0.170, 0.289, 0.210, 0.207])

standard = paleodem.estimate("maubuisson", prior="preindustrial", seed=1)
modified = paleodem.estimate("maubuisson", prior=NUNS_PRIOR, seed=1)
classes = modified.classes

sheet.table(
    "table 13.11",
    say("Under the women's standard", "Sous le standard féminin"),
    classes,
    Row(MEAN, "0.048 0.067 0.071 0.135 0.301 0.219 0.159", standard.mean, standard.mcse),
    Row(SD, "0.050 0.068 0.069 0.114 0.166 0.142 0.135", standard.sd),
)
sheet.table(
    "table 13.12",
    say("Under the modified standard", "Sous le standard modifié"),
    classes,
    Row(MEAN, "0.025 0.041 0.083 0.151 0.311 0.230 0.159", modified.mean, modified.mcse),
    Row(SD, "0.037 0.054 0.074 0.119 0.163 0.142 0.132", modified.sd),
)
LEVELS = [0.05, 0.25, 0.5, 0.75, 0.95]
printed = [
    "0.002 0.002 0.006 0.015 0.069 0.042 0.008",
    "0.003 0.005 0.028 0.061 0.186 0.121 0.053",
    "0.010 0.020 0.065 0.125 0.300 0.208 0.130",
    "0.034 0.058 0.121 0.216 0.427 0.319 0.239",
    "0.106 0.156 0.232 0.387 0.604 0.501 0.417",
]
sheet.table(
    "table 13.13",
    "Quantiles",
    classes,
    *map(Row, map(str, LEVELS), printed, modified.quantile(LEVELS)),
)

figure = intervals(
    {MEAN: modified},
    classes,
    (say("age", "âge"), say("share of deaths", "proportion des décès")),
    stars=(say("registers", "registres"), REGISTERS),
    medians=say("median", "médiane"),
)
sheet.figure("figure 13.9", say("Credible intervals", "Intervalles de crédibilité"), figure)

# We cannot rerun Iterage without its file of candidates, so its printed shares stand in for it.
ITERAGE = [0.025, 0.036, 0.073, 0.133, 0.209, 0.268, 0.255]
bayes = say("Bayes, modified standard", "Bayes, standard modifié")
iterage = say("Iterage, as printed", "Iterage, tel qu'imprimé")
comparison = legacy_methods.compare(
    "maubuisson",
    methods={
        bayes: ("bayes", {"prior": NUNS_PRIOR}),
        iterage: lambda site, reference: ITERAGE,
        "ML2": "ml2",
        say("the modified standard", "le standard modifié"): ("prior", {"prior": NUNS_PRIOR}),
    },
    seed=1,
)
sheet.figure(
    "figure 13.10",
    say("Probabilities of death", "Quotients de mortalité"),
    comparison.plot("death", lang=sheet.lang),
)

rows = []
for label, distances, shares in (
    (bayes, "0.003 0.040", modified.mean),
    ("Bayes, standard", "0.007 0.199", standard.mean),
    (iterage, "0.014 0.078", np.array(ITERAGE)),
):
    squares = (shares - REGISTERS) ** 2
    rows.append(Row(label, distances, [squares.sum(), (squares / REGISTERS).sum()]))
sheet.table(
    "section 13.4",
    say("Distances to the registers", "Écarts aux registres"),
    [say("squared", "quadratique"), say("relative", "relatif")],
    *rows,
)

skulls, counts = modified.site.counts, modified.reference.counts
expected = skulls.sum() * (counts / counts.sum(axis=0)) @ REGISTERS
sheet.table(
    "section 13.4",
    say("The skulls against the registers", "Les crânes face aux registres"),
    ["χ²"],
    Row(say("6 df", "6 ddl"), "1.93", [stats.chisquare(skulls, expected).statistic]),
)
