"""Mortality laws at Antibes, against its registers (article, annex E, table 9 and figure 14)."""

from side_by_side import Row, Sheet

import legacy_methods

sheet = Sheet("article")
say = sheet.say
SMOOTHED = say("Bayes, smoothed", "Bayes, loi lissée")
GOMPERTZ = say("Gompertz on Bayes", "Gompertz sur Bayes")
WEIBULL = say("Weibull on Bayes", "Weibull sur Bayes")
# Each method, then its printed distances. As in the article, 1 takes the reference as exact, and
# 2 estimates it too.
TABLE_9 = {
    "Bayes": ("bayes:preindustrial", "0.005 0.054 0.043"),
    SMOOTHED: ("bayes:smoothed", "0.004 0.052 0.043"),
    "Gompertz 1": ("parametric:gompertz", "0.028 0.269 0.111"),
    "Weibull 1": ("parametric:weibull", "0.084 0.767 0.228"),
    "Gompertz 2": ("parametric_joint:gompertz", "0.015 0.151 0.071"),
    "Weibull 2": ("parametric_joint:weibull", "0.027 0.258 0.107"),
    GOMPERTZ: ("law_on_bayes:gompertz", "0.010 0.127 0.049"),
    WEIBULL: ("law_on_bayes:weibull", "0.014 0.180 0.066"),
}

methods = {label: method for label, (method, _) in TABLE_9.items()}
distances = legacy_methods.compare("antibes", methods=methods, seed=1).distances
sheet.table(
    "table 9",
    say("Distances to the registers", "Écarts aux registres"),
    [say("squared", "quadratique"), say("relative", "relatif"), "maximum"],
    *(
        Row(label, printed, list(distances[label].values()))
        for label, (_, printed) in TABLE_9.items()
    ),
)

drawn = ["Bayes", "Gompertz 2", "Weibull 2", GOMPERTZ, WEIBULL]
comparison = legacy_methods.compare(
    "antibes", methods={label: methods[label] for label in drawn}, seed=1
)
sheet.figure("figure 14a", say("Deaths", "Décès"), comparison.plot("shares", lang=sheet.lang))
sheet.figure("figure 14b", say("Survival", "Survie"), comparison.plot("survival", lang=sheet.lang))
