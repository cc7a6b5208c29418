"""A small example in which ML2 has two maxima, where the handbook's box 10 says that it has one.

The site has more skeletons in the middle stage than either class of the reference can explain.
Either class can then take the whole site, and bend its own column to fit it.
"""

import numpy as np
from drawing import panels
from side_by_side import Sheet

import legacy_methods

sheet = Sheet("handbook")
say = sheet.say
# Both are made up. The reference is (stage, class).
REFERENCE = np.array([[6, 2], [2, 2], [2, 6]])
SITE = np.array([3, 15, 2])


def best_log_likelihood(first_share: float) -> float:
    """Return ML2's log-likelihood at this share of class 1, with the best table for that share.

    At fixed shares the function is concave in the table, so EM finds the best one.
    """
    shares = np.array([first_share, 1 - first_share])
    table = REFERENCE / REFERENCE.sum(axis=0)
    for _ in range(500):
        counts = REFERENCE + (SITE / (table @ shares))[:, None] * table * shares
        table = counts / counts.sum(axis=0)
    return float(np.sum(REFERENCE * np.log(table)) + SITE @ np.log(table @ shares))


grid = np.linspace(0, 1, 51)
profile = [best_log_likelihood(share) for share in grid]
figure, (axes,) = panels()
axes.plot(grid, profile, color="black")
axes.set(
    xlabel=say("share of class 1", "proportion de la classe 1"),
    ylabel=say("greatest log-likelihood", "log-vraisemblance maximale"),
)
sheet.figure(
    "box 10", say("ML2 has a maximum at each end", "ML2 a un maximum à chaque bout"), figure
)
for index in (0, 25, 50):
    print(f"p1 = {grid[index]}: {profile[index]:.3f}")

fit = legacy_methods.ml2(SITE, REFERENCE)
print(f"legacy_methods.ml2: p1 = {fit.probabilities[0]}: {fit.log_likelihood:.3f}")
