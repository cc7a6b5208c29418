"""Goodman's association model, fitted to the Lisbon reference (article, section 3)."""

from side_by_side import Row, Sheet

import legacy_methods

sheet = Sheet("article")
say = sheet.say
ERROR = say("standard error", "erreur-type")

fine = legacy_methods.goodman_rc("Lisb5x13")
coarse = legacy_methods.goodman_rc("Lisb5x13", ages=[18, 25, 35, 45, 55, 65, 75])

sheet.table(
    "section 3",
    say("Association of stage and age", "Association du stade et de l'âge"),
    ["φ", "ρ", "G²", say("df", "ddl")],
    Row("13 classes", "0.760 0.539 26.363 33", [fine.phi, fine.rho, fine.g2, fine.df]),
    Row("7 classes", "0.723 0.524 nan nan", [coarse.phi, coarse.rho, coarse.g2, coarse.df]),
)
sheet.table(
    "section 3",
    say("Scores of the stages", "Scores des stades"),
    list("ABCDE"),
    Row("13 classes, μ", "-1.360 -0.221 0.440 0.992 1.335", fine.mu),
    Row("7 classes, μ", "-1.360 -0.230 0.475 0.964 1.341", coarse.mu),
)
sheet.table(
    "section 3",
    say("Scores of 13 classes", "Scores de 13 classes"),
    ["18", *map(str, range(25, 81, 5))],
    Row(
        "13 classes, ν",
        "-1.738 -1.060 -0.565 -0.422 -0.387 -0.344 0.184 0.220 0.834 1.200 1.044 0.970 1.465",
        fine.nu,
    ),
    Row(
        f"13 classes, {ERROR}",
        "0.117 0.139 0.139 0.147 0.148 0.143 0.151 0.153 0.193 0.181 0.198 0.198 0.154",
        fine.nu_se,
    ),
)
# The article's standard errors in 7 classes are close to our variances, so both are shown.
printed_errors = "0.015 0.010 0.013 0.012 0.015 0.017 0.012"
sheet.table(
    "section 3",
    say("Scores of 7 classes", "Scores de 7 classes"),
    ["18", *map(str, range(25, 76, 10))],
    Row("7 classes, ν", "-1.780 -0.810 -0.440 -0.092 0.490 1.175 1.309", coarse.nu),
    Row(f"7 classes, {ERROR}", printed_errors, coarse.nu_se),
    Row("7 classes, variance", printed_errors, coarse.nu_se**2),
)

models = [legacy_methods.goodman_rc("Lisb5x13", dimensions) for dimensions in (1, 2, 3, 4)]
sheet.table(
    "section 3",
    say("Choice of the dimension", "Choix de la dimension"),
    [f"K = {model.dimensions}" for model in models],
    Row("AIC", "398 424 445 463", [model.aic for model in models]),
    Row("BIC", "474 567 645 709", [model.bic for model in models]),
)
