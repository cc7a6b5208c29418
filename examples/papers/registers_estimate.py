"""Mortality from a SIMULATED marriage register (registers paper, table 1 and figure 5).

The paper's people, from the Henry survey, are not available. As many are simulated here under the
mortality that it found in them. So our estimate should be near that target, not near its table.
"""

import numpy as np
from drawing import panels
from side_by_side import Row, Sheet

from paleodem import registers

sheet = Sheet("registers")
say = sheet.say
TARGET = a, b, c = 0.00082, 0.08233, 0.00984

sheet.table(
    "section 4",
    say("Life expectancy at 15", "Espérance de vie à 15 ans"),
    ["e15"],
    Row(
        say("observed; of the target", "observée ; de la cible"),
        "38.60",
        [registers.life_expectancy(*TARGET)],
    ),
    Row(
        say("of table 1", "du tableau 1"),
        "39.75",
        [registers.life_expectancy(0.00042, 0.09062, 0.01096)],
    ),
)

people = registers.simulate(9101, a=a, b=b, c=c, seed=1)
mortality = registers.estimate(people, seed=1)
draws, weights = mortality.draws, mortality.weights
sd = np.sqrt(np.cov(draws.T, aweights=weights).diagonal())
sheet.table(
    "table 1",
    say(
        "The paper's people, and our SIMULATED ones",
        "Les hommes de l'article, et les nôtres, SIMULÉS",
    ),
    [say("mean", "moyenne"), say("SD", "écart-type"), "2.5%", "97.5%"],
    Row("a", "0.00042 0.00007 0.00028 0.00057", np.insert(mortality.a, 1, sd[0])),
    Row("b", "0.09062 0.00302 0.08560 0.09715", np.insert(mortality.b, 1, sd[1])),
    Row("c", "0.01096 0.00065 0.00972 0.01226", np.insert(mortality.c, 1, sd[2])),
)
print(say("target", "cible"), TARGET)
print("e15 = {:.2f} ({:.2f} - {:.2f})".format(*mortality.e15))

# Survival as (law, age), for the target and then for each draw.
ages = np.arange(15, 101)
a, b, c = np.vstack([TARGET, draws]).T[:, :, None]
target, *drawn = np.exp(-a / b * np.expm1(b * (ages - 15)) - c * (ages - 15))
low, high = np.quantile(drawn, [0.1, 0.9], axis=0, weights=weights, method="inverted_cdf")
survival = mortality.survival(ages)
figure, (axes,) = panels()
axes.fill_between(ages, survival.lower, survival.upper, color="0.85", label="95%")
axes.fill_between(ages, low, high, color="0.65", label="80%")
axes.plot(ages, survival.mean, color="black", lw=1, label=say("estimate", "estimation"))
axes.plot(ages, target, "--", color="tab:red", lw=1, label=say("target", "cible"))
title = say("9,101 SIMULATED people", "9 101 personnes SIMULÉES")
axes.set(
    title=title, xlabel=say("age", "âge"), ylabel=say("survival from 15", "survie depuis 15 ans")
)
axes.legend()
sheet.figure("figure 5", title, figure)
