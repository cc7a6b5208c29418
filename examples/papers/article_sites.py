"""Antibes and the two periods of Frénouville (article, tables 1 and 2, figures 2 and 3)."""

from drawing import intervals
from side_by_side import Row, Sheet

import legacy_methods
import paleodem

sheet = Sheet("article")
say = sheet.say
AGE, SHARE = say("age", "âge"), say("share of deaths", "proportion des décès")

antibes = paleodem.estimate("antibes", seed=1)
classes = antibes.classes
printed = "0.096 0.069 0.061 0.056 0.060 0.072 0.075 0.080 0.093 0.095 0.09 0.078 0.075"
sheet.table("table 1", "Antibes", classes, Row("Antibes", printed, antibes.mean, antibes.mcse))

# A comparison of methods knows the registers of a bundled site.
registers = legacy_methods.compare("antibes", methods=["pfp"]).truth
assert registers is not None
figure = intervals(
    {"Antibes": antibes}, classes, (AGE, SHARE), stars=(say("registers", "registres"), registers)
)
sheet.figure("figure 2", "Antibes", figure)

ROMAN, MEROVINGIAN = say("Gallo-Roman", "gallo-romaine"), say("Merovingian", "mérovingienne")
roman = paleodem.estimate("frenouville-gallo-roman", seed=1)
merovingian = paleodem.estimate("frenouville-merovingian", seed=1)
sheet.table(
    "table 2",
    "Frénouville",
    classes,
    Row(
        MEROVINGIAN,
        ".361 .071 .055 .032 .032 .042 .040 .047 .056 .085 .061 .048 .069",
        merovingian.mean,
        merovingian.mcse,
    ),
    Row(
        ROMAN,
        ".090 .070 .060 .050 .055 .071 .067 .079 .086 .107 .097 .078 .091",
        roman.mean,
        roman.mcse,
    ),
)
figure = intervals({ROMAN: roman, MEROVINGIAN: merovingian}, classes, (AGE, SHARE))
sheet.figure("figure 3a", say("Deaths at Frénouville", "Décès à Frénouville"), figure)
figure = intervals(
    {ROMAN: roman.survival(), MEROVINGIAN: merovingian.survival()},
    roman.survival().labels,
    (AGE, say("survival", "survie")),
)
sheet.figure("figure 3b", say("Survival at Frénouville", "Survie à Frénouville"), figure)
