"""The heaps at round ages removed, on SIMULATED people (registers paper, figure 3)."""

import numpy as np
from drawing import panels
from side_by_side import Sheet

from paleodem import registers

sheet = Sheet("registers")
say = sheet.say

people = registers.simulate(9101, exact=True, seed=1)
rng = np.random.default_rng(1)
figure, both = panels(1, 2)
# Our invention: the share of people a year from a round age who are reported at that age.
for axes, event, rounded_share, label in (
    (both[0], people.death, 0.3, say("age at death", "âge au décès")),
    (both[1], people.marriage, 0.1, say("age at marriage", "âge au mariage")),
):
    ages = (event - people.birth).astype(int)
    round_ages = 5 * ((ages + 2) // 5)
    is_rounded = (abs(ages - round_ages) == 1) & (rng.random(len(ages)) < rounded_share)
    reported = np.where(is_rounded, round_ages, ages)
    heaping = registers.smooth_heaping(np.bincount(reported)[15:], first_age=15)
    axes.bar(heaping.ages, heaping.observed, color="0.7", label=say("reported", "déclarés"))
    axes.plot(heaping.ages, heaping.smoothed, color="tab:red", label=say("smoothed", "lissés"))
    axes.set(xlabel=label, ylabel=say("people", "personnes"))
both[1].legend()
title = say("9,101 SIMULATED people", "9 101 personnes SIMULÉES")
figure.suptitle(title)
sheet.figure("figure 3", title, figure)
