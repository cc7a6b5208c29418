"""The small examples in two age classes (handbook, box 12.1, figure 12.1, section 12.2.4.5)."""

import numpy as np
from drawing import panels
from side_by_side import Row, Sheet

import legacy_methods

sheet = Sheet("handbook")
say = sheet.say
TWO_STAGES = np.array([[40, 10], [20, 30]])
THREE_STAGES = np.array([[40, 10], [20, 30], [4, 40]])

rows = []
for site, printed in (([3, 2], "0.84 0.2765 0.526"), ([60, 40], "0.84 0.0138 0.118")):
    fit = legacy_methods.ml1(site, TWO_STAGES)
    assert fit.standard_errors is not None
    error = fit.standard_errors[0]
    rows.append(Row(str(site), printed, [fit.probabilities[0], error**2, error]))
sheet.table(
    "box 12.1",
    say("Maximum likelihood and its precision", "Le maximum de vraisemblance et sa précision"),
    ["p", "variance", say("SD", "écart-type")],
    *rows,
)

figure, both = panels(1, 2)
stage_given_age = TWO_STAGES / TWO_STAGES.sum(axis=0)
for axes, site, last in zip(both, ([3, 2], [4, 1]), (1, 1.6), strict=True):
    p = np.linspace(0, last, 161)
    log_likelihood = site @ np.log(stage_given_age @ [p, 1 - p])
    axes.plot(p[p <= 1], log_likelihood[p <= 1], color="black")
    axes.plot(p[p >= 1], log_likelihood[p >= 1], "--", color="tab:blue")
    axes.axvline(legacy_methods.inverse(site, TWO_STAGES).probabilities[0], ls=":", color="grey")
    axes.set(title=str(site), xlabel="p", ylabel=say("log-likelihood", "log-vraisemblance"))
sheet.figure(
    "figure 12.1",
    say("The second maximum lies beyond p = 1", "Le second maximum est au-delà de p = 1"),
    figure,
)

least_squares = legacy_methods.least_squares([3, 2, 1], THREE_STAGES)
sheet.table(
    "section 12.2.4.5",
    say("Theoretical examples 1 and 2", "Exemples théoriques 1 et 2"),
    least_squares.classes,
    Row("[3, 2], inverse", "0.84 0.16", legacy_methods.inverse([3, 2], TWO_STAGES).probabilities),
    Row("[4, 1], inverse", "1.32 -0.32", legacy_methods.inverse([4, 1], TWO_STAGES).probabilities),
    Row("[4, 1], IALK", "1 0", legacy_methods.ialk([4, 1], TWO_STAGES).probabilities),
    Row(
        say("[3, 2, 1], least squares", "[3, 2, 1], moindres carrés"),
        "0.7549 1.2451",
        least_squares.probabilities,
    ),
    Row(
        "[3, 2, 1], ML1", "0.7576 0.2424", legacy_methods.ml1([3, 2, 1], THREE_STAGES).probabilities
    ),
)
