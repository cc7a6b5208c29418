"""Probability vectors, which read the reference by rows (handbook, section 12.1.3, table 12.4)."""

import numpy as np
from side_by_side import Row, Sheet

import legacy_methods
import paleodem

sheet = Sheet("handbook")
say = sheet.say

example = legacy_methods.pfp([3, 2], [[40, 10], [20, 30]])
assert example.table is not None
sheet.table(
    "section 12.1.3",
    say("Example 1: five skeletons shared out", "Exemple 1 : cinq squelettes répartis"),
    example.classes,
    Row(say("stage 1", "stade 1"), "2.4 0.6", example.table[0]),
    Row(say("stage 2", "stade 2"), "0.8 1.2", example.table[1]),
    Row(say("shares", "proportions"), "0.64 0.36", example.probabilities),
)

femur = paleodem.read_reference("Femur6x6")
assert femur.stages is not None
by_rows = femur.counts / np.sum(femur.counts, axis=1, keepdims=True)
printed = [
    "0.889 0.111 0 0 0 0",
    "0.628 0.286 0.086 0 0 0",
    "0.395 0.294 0.219 0.050 0.042 0",
    "0.095 0.212 0.255 0.219 0.182 0.037",
    "0.027 0.105 0.263 0.263 0.237 0.105",
    "0 0 0.111 0 0.556 0.333",
]
loisy = legacy_methods.pfp("loisy")
sheet.table(
    "table 12.4",
    say("The ages in each stage of the femur", "Les âges dans chaque stade du fémur"),
    loisy.classes,
    *map(Row, femur.stages, printed, by_rows),
)
sheet.table(
    "section 12.1.3",
    say("Example 2: Loisy-en-Brie", "Exemple 2 : Loisy-en-Brie"),
    loisy.classes,
    Row("PFP", "0.244 0.225 0.222 0.142 0.132 0.035", loisy.probabilities),
)
