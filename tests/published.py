"""Inputs printed in the papers, typed apart from the project's own copies."""

from tolerances import values

STANDARD_13 = values(".063 .050 .052 .056 .060 .065 .073 .085 .097 .106 .108 .088 .096")
STANDARD_13_PARAMETERS = 13 * STANDARD_13 / STANDARD_13.sum()
NUNS_PRIOR = (0.337, 0.449, 0.944, 1.180, 1.652, 1.652, 0.786)
MAUBUISSON_MEAN = values(".025 .041 .083 .151 .311 .230 .159")
ANTIBES_REGISTER = values(".096 .062 .054 .054 .065 .052 .050 .065 .094 .073 .120 .093 .124")
AGES_13 = (18, *range(25, 81, 5))
AGES_7 = tuple(range(20, 81, 10))

# Made up for the tests; the expected results were computed independently.
FIVE_CANDIDATES = [
    [0.10, 0.11, 0.12, 0.15, 0.21, 0.21, 0.10],
    [0.02, 0.04, 0.08, 0.16, 0.27, 0.25, 0.18],
    [0.35, 0.09, 0.09, 0.10, 0.18, 0.11, 0.08],
    [0.166, 0.115, 0.150, 0.178, 0.173, 0.134, 0.084],
    [0.03, 0.03, 0.06, 0.12, 0.22, 0.28, 0.26],
]
