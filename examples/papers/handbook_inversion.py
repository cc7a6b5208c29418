"""The inversion of a square reference, at Loisy and Maubuisson (handbook, table 12.7, 12.2.4.5)."""

import numpy as np
from side_by_side import Row, Sheet

import legacy_methods
import paleodem

sheet = Sheet("handbook")
say = sheet.say
FEMUR_AS_PRINTED = [
    "0.088 0.013 0.000 0.000 0.000 0.000",
    "0.242 0.126 0.040 0.000 0.000 0.000",
    "0.516 0.443 0.347 0.131 0.114 0.000",
    "0.143 0.367 0.467 0.652 0.568 0.417",
    "0.011 0.051 0.133 0.217 0.204 0.333",
    "0.000 0.000 0.013 0.000 0.114 0.250",
]
SUTURES_AS_PRINTED = [
    "0.780 0.482 0.464 0.260 0.157 0.106 0.073",
    "0.055 0.157 0.124 0.100 0.029 0.060 0.073",
    "0.055 0.133 0.155 0.140 0.086 0.167 0.073",
    "0.046 0.024 0.113 0.130 0.186 0.167 0.158",
    "0.028 0.072 0.062 0.110 0.100 0.182 0.116",
    "0.028 0.060 0.062 0.120 0.271 0.197 0.174",
    "0.008 0.072 0.020 0.140 0.171 0.121 0.333",
]
INVERSE_AS_PRINTED = [
    "16.996 -3.015 0.500 -0.186 0.259 -0.035",
    "-39.029 20.934 -3.476 1.294 -1.798 0.240",
    "20.784 -23.024 7.974 -2.970 4.125 -0.550",
    "-7.814 9.650 -3.358 0.140 6.195 -8.493",
    "20.481 -8.750 -0.395 4.699 -13.861 10.648",
    "-10.417 5.205 -0.246 -1.978 6.080 -0.810",
]

femur = paleodem.read_reference("Femur6x6")
assert femur.stages is not None
by_columns = femur.counts / femur.counts.sum(axis=0)
loisy = legacy_methods.inverse("loisy")
sheet.table(
    "table 12.7",
    say("The stages of the femur at each age", "Les stades du fémur à chaque âge"),
    loisy.classes,
    *map(Row, femur.stages, FEMUR_AS_PRINTED, by_columns),
)
sheet.table(
    "section 12.2.4.5",
    say("The inverse of that matrix", "L'inverse de cette matrice"),
    femur.stages,
    *map(Row, loisy.classes, INVERSE_AS_PRINTED, np.linalg.inv(by_columns)),
)
sheet.table(
    "section 12.2.4.5",
    "Loisy-en-Brie",
    loisy.classes,
    Row("Loisy, inverse", "0.219 0.119 0.380 0.197 0.040 0.045", loisy.probabilities),
)

# Here the handbook inverts its matrix after rounding it to three digits, which changes much.
printed = "0.091 -0.505 -5.018 11.560 1.709 -3.387 -3.450"
nuns = legacy_methods.inverse("maubuisson")
from_rounded = legacy_methods.inverse([6, 2, 4, 5, 3, 9, 8], np.loadtxt(SUTURES_AS_PRINTED))
sheet.table(
    "section 12.2.4.5",
    "Maubuisson",
    nuns.classes,
    Row("Maubuisson, inverse", printed, nuns.probabilities),
    Row(
        say("Maubuisson, rounded matrix", "Maubuisson, matrice arrondie"),
        printed,
        from_rounded.probabilities,
    ),
    Row(
        "Maubuisson, IALK",
        "0 0.110 0 0 0.614 0 0.276",
        legacy_methods.ialk("maubuisson").probabilities,
    ),
)
