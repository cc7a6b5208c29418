"""The Dirichlet priors against a list of life tables (article, figures 4 to 8).

The article's 167 life tables are not available. paleodem's GENERATED candidates stand in for them,
so whatever concerns the list only illustrates the article's point. Put your own list in `tables`.
"""

import numpy as np
from drawing import intervals, panels
from scipy import stats
from side_by_side import Sheet

import legacy_methods
import paleodem

sheet = Sheet("article")
say = sheet.say
AGE, SHARE = say("age", "âge"), say("share of deaths", "proportion des décès")
LIST = say("GENERATED tables", "tables ENGENDRÉES")
AGES = [18, *range(25, 81, 5)]

tables = paleodem.generate_candidates(AGES, count=167)
on_list = paleodem.CandidatePrior(tables, classes=13)
plain, smoothed = paleodem.make_prior("preindustrial", AGES), paleodem.make_prior("smoothed", AGES)
assert isinstance(plain, paleodem.DirichletPrior)
assert isinstance(smoothed, paleodem.SmoothedPrior)

dirichlet = paleodem.estimate("frenouville-merovingian", draws=20_000, seed=1)
classes = dirichlet.classes
figure, both = panels(1, 2)
x = np.linspace(0.002, 0.7, 200)
for j, axes in enumerate(both):
    prior = stats.beta.pdf(x, plain.parameters[j], 13 - plain.parameters[j])
    axes.hist(
        dirichlet.draws[:, j],
        70,
        weights=dirichlet.weights,
        density=True,
        color="0.7",
        label=say("posterior", "a posteriori"),
    )
    axes.plot(x, prior, "--", color="black", label=say("prior", "a priori"))
    axes.plot([tables[:, j].min(), tables[:, j].max()], [0, 0], color="tab:red", lw=8, label=LIST)
    for quantile in dirichlet.quantile([0.05, 0.5, 0.95])[:, j]:
        axes.axvline(quantile, ls=":", color="black")
    axes.set(title=classes[j], xlabel=SHARE)
both[1].legend()
sheet.figure("figure 4", say("Merovingian Frénouville", "Frénouville mérovingien"), figure)

listed = paleodem.estimate("frenouville-merovingian", prior=on_list, draws=20_000, seed=1)
nearest = tables[np.square(tables - listed.mean).sum(axis=1).argmin()]
figure, (axes,) = panels()
axes.vlines(classes, tables.min(axis=0), tables.max(axis=0), color="black", label=LIST)
axes.plot(
    classes,
    dirichlet.mean,
    "o-",
    color="tab:blue",
    label=say("Dirichlet prior", "loi a priori de Dirichlet"),
)
axes.plot(
    classes,
    listed.mean,
    "s-",
    color="black",
    label=say("prior on those tables", "loi a priori sur ces tables"),
)
axes.plot(
    classes,
    nearest,
    "x",
    color="tab:red",
    label=say("the nearest table", "la table la plus proche"),
)
axes.set(xlabel=AGE, ylabel=SHARE)
axes.legend()
sheet.figure("figure 5", say("Merovingian Frénouville", "Frénouville mérovingien"), figure)

registers = legacy_methods.compare("antibes", methods=["pfp"]).truth
assert registers is not None
figure = intervals(
    {
        "Dirichlet": paleodem.estimate("antibes", seed=1),
        LIST: paleodem.estimate("antibes", prior=on_list, draws=20_000, seed=1),
    },
    classes,
    (AGE, SHARE),
    stars=(say("registers", "registres"), registers),
)
sheet.figure("figure 6", "Antibes", figure)

# The moving average of section 6: a class keeps the weight of the neighbours that it lacks.
apart = np.abs(np.subtract.outer(range(13), range(13)))
average = np.select([apart == 1, apart == 2, apart == 3], list(smoothed.weights))
average += np.diag(1 - average.sum(axis=1))
rng = np.random.default_rng(1)
plain_draws = rng.dirichlet(plain.parameters, 200_000)
smoothed_draws = rng.dirichlet(smoothed.parameters, 200_000) @ average
for item, title, draws in (
    ("figure 7", say("The plain prior", "La loi a priori ordinaire"), plain_draws),
    ("figure 8", say("The smoothed prior", "La loi lissée"), smoothed_draws),
):
    figure, (axes,) = panels()
    axes.hist2d(draws[:, 0], draws[:, 1], 60, range=[(0, 0.2), (0, 0.2)], cmap="Blues", norm="log")
    axes.plot(tables[:, 0], tables[:, 1], ".", color="tab:red", ms=3, label=LIST)
    axes.set(title=title, xlabel=f"{SHARE}, {classes[0]}", ylabel=f"{SHARE}, {classes[1]}")
    axes.legend()
    sheet.figure(item, title, figure)
