"""Bocquet-Appel's IBFP and Iterage (handbook, sections 12.2.5.1 and 12.2.5.2, figure 12.2)."""

import numpy as np
from drawing import panels
from side_by_side import Row, Sheet

import legacy_methods

sheet = Sheet("handbook")
say = sheet.say
START = [0.10191, 0.23279, 0.26755, 0.22668, 0.1361, 0.03497]

early = legacy_methods.ibfp("loisy", start=START, threshold=1e-5)
late = legacy_methods.ibfp("loisy", start=START, threshold=1e-10)
limit = legacy_methods.ialk("loisy", start=START)
assert late.iterations is not None
sheet.table(
    "section 12.2.5.1",
    say("IBFP at Loisy-en-Brie", "IBFP à Loisy-en-Brie"),
    early.classes,
    Row(
        say("stopped at 1e-5", "arrêt à 1e-5"),
        "0.212 0.155 0.332 0.201 0.061 0.039",
        early.probabilities,
    ),
    Row(say("its limit", "sa limite"), "0.220 0.117 0.332 0.196 0.040 0.045", limit.probabilities),
)
sheet.table(
    "section 12.2.5.1",
    say("The length of the iteration", "La durée de l'itération"),
    [say("steps", "itérations")],
    Row(say("stopped at 1e-10", "arrêt à 1e-10"), "5587", [late.iterations]),
)

# The program's file of candidates is not available. Give your copy as `candidates=`.
nuns = legacy_methods.iterage("maubuisson", seed=1)
sheet.table(
    "section 12.2.5.2",
    say(
        "Iterage, on OTHER candidates: ours",
        "Iterage, sur d'AUTRES vecteurs candidats : les nôtres",
    ),
    nuns.classes,
    Row("Maubuisson", "0.025 0.036 0.073 0.133 0.210 0.268 0.255", nuns.probabilities),
)

# Figure 12.2 turns the program's printed answer at Loisy into classes of twelve years.
program_ages = [23, 30, 40, 50, 60, 70, 80, 90]
program_survival = 1 - np.cumsum([0, 0.125, 0.133, 0.172, 0.199, 0.185, 0.125, 0.061])
limits = np.arange(23, 84, 12)
survival = np.interp(limits, program_ages, program_survival)
sheet.table(
    "figure 12.2",
    say("Shares by linear interpolation", "Proportions par interpolation linéaire"),
    early.classes,
    Row("Loisy", "0.203 0.182 0.220 0.213 0.142 0.040", -np.diff(survival, append=0)),
)
figure, (axes,) = panels()
axes.plot(
    program_ages,
    program_survival,
    "o-",
    color="black",
    label=say("Iterage, as printed", "Iterage, tel qu'imprimé"),
)
axes.plot(limits, survival, "s", color="tab:red", label=say("every 12 years", "tous les 12 ans"))
axes.set(xlabel=say("age", "âge"), ylabel=say("survival", "survie"))
axes.legend()
sheet.figure("figure 12.2", say("Survival at Loisy-en-Brie", "Survie à Loisy-en-Brie"), figure)
