"""Masset's successive approximations, and their empty classes (handbook, 12.2.1 and 12.2.3)."""

import numpy as np
from side_by_side import Row, Sheet

import legacy_methods
import paleodem

sheet = Sheet("handbook", replicates=1000)
say = sheet.say
REFERENCE = [[40, 10], [20, 30]]


def dead(site: list[int], start: list[float]) -> list[float]:
    """Return the number of a site's skeletons that the method puts in each class."""
    fit = legacy_methods.approximation(site, REFERENCE, start=start)
    return list(sum(site) * fit.probabilities)


classes = [say("class 1", "classe 1"), say("class 2", "classe 2")]
sheet.table(
    "section 12.2.3",
    say("Five skeletons, from three starts", "Cinq squelettes, selon le point de départ"),
    classes,
    Row(
        say("uniform, as shares", "uniforme, en proportions"),
        "0.84 1.16",
        np.divide(dead([3, 2], start=[2.5, 2.5]), 5),
    ),
    Row("[2.35, 2.65]", "5 0", dead([3, 2], start=[2.35, 2.65])),
    Row("[3.25, 1.75]", "0 5", dead([3, 2], start=[3.25, 1.75])),
)

young = np.array([dead([count, 50 - count], start=[1, 1])[0] for count in range(51)])
sheet.table(
    "section 12.2.3",
    say("Fifty skeletons: how many in stage 1", "Cinquante squelettes : combien au stade 1"),
    [
        say("for any in class 1", "pour peupler la classe 1"),
        say("for all", "pour les y mettre tous"),
    ],
    Row(say("at least", "au moins"), "13 34", [np.argmax(young > 0), np.argmax(young == 50)]),
)

# The handbook prints the answer of Masset's 60 skeletons, but neither their stages nor his
# reference. So we ask how usual such an answer is, on SIMULATED sites of that size.
standard = paleodem.make_prior("preindustrial", range(20, 81, 10)).mean
study = legacy_methods.simulate(
    "Lisb7x7F", standard, 60, methods=["approximation"], replicates=sheet.replicates, seed=1
)
estimates = study.results["60"]["approximation"].estimates
empty = np.sum(estimates[~np.isnan(estimates[:, 0])] == 0, axis=1)
sheet.table(
    "section 12.2.1",
    say("Masset's site, and our SIMULATED ones", "Le site de Masset, et les nôtres, SIMULÉS"),
    [say(f"{count} empty", f"{count} vide(s)") for count in range(7)],
    Row("sites", "0 0 0 0 1 0 0", np.bincount(empty, minlength=7)),
)
