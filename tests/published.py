"""Inputs printed in the papers, typed apart from the project's own copies."""

from tolerances import values

STANDARD_13 = values(".063 .050 .052 .056 .060 .065 .073 .085 .097 .106 .108 .088 .096")
STANDARD_13_PARAMETERS = 13 * STANDARD_13 / STANDARD_13.sum()
NUNS_PRIOR = (0.337, 0.449, 0.944, 1.180, 1.652, 1.652, 0.786)
MAUBUISSON_MEAN = values(".025 .041 .083 .151 .311 .230 .159")
ANTIBES_REGISTER = values(".096 .062 .054 .054 .065 .052 .050 .065 .094 .073 .120 .093 .124")
