"""The Bayesian estimate at Loisy-en-Brie (handbook, tables 13.8 to 13.10, figures 13.5 to 13.8)."""

import numpy as np
from drawing import panels
from matplotlib.figure import Figure
from scipy import stats
from side_by_side import Row, Sheet

import legacy_methods
import paleodem

sheet = Sheet("handbook")
say = sheet.say
MEAN, SD = say("mean", "moyenne"), say("SD", "écart-type")
SHARE = say("share of deaths", "proportion des décès")

uniform = paleodem.estimate("loisy", prior="uniform", seed=1)
reduced = paleodem.estimate("loisy", prior="uniform", reduction=0.75, seed=1)
standard = paleodem.estimate("loisy", prior="preindustrial", seed=1)
classes = standard.classes

sheet.table(
    "table 13.8",
    say("Under the uniform prior", "Sous la loi a priori uniforme"),
    classes,
    Row(f"r = 1, {MEAN}", "0.148 0.252 0.245 0.174 0.114 0.067", uniform.mean, uniform.mcse),
    Row(f"r = 1, {SD}", "0.099 0.162 0.171 0.122 0.094 0.059", uniform.sd),
    Row(f"r = 0.75, {MEAN}", "0.153 0.247 0.238 0.175 0.116 0.071", reduced.mean, reduced.mcse),
    Row(f"r = 0.75, {SD}", "0.101 0.159 0.165 0.122 0.097 0.062", reduced.sd),
)
sheet.table(
    "table 13.9",
    say("Under the pre-industrial standard", "Sous le standard préindustriel"),
    classes,
    Row(MEAN, "0.139 0.233 0.250 0.220 0.132 0.026", standard.mean, standard.mcse),
    Row(SD, "0.100 0.157 0.165 0.123 0.096 0.038", standard.sd),
)

LEVELS = [0.05, 0.25, 0.75, 0.95]
printed = [
    "0.019 0.031 0.035 0.053 0.018 0.000",
    "0.062 0.108 0.119 0.126 0.059 0.002",
    "0.193 0.329 0.353 0.296 0.187 0.035",
    "0.334 0.536 0.566 0.452 0.319 0.104",
]
beta_quantiles = standard.beta_approximation().quantile(LEVELS)
sheet.table(
    "table 13.10",
    say(
        "Quantiles: of the Beta approximation, then exact",
        "Quantiles : approchés (Bêta), puis exacts",
    ),
    classes,
    *map(Row, [f"Beta, {level}" for level in LEVELS], printed, beta_quantiles),
    *map(Row, [f"exact, {level}" for level in LEVELS], printed, standard.quantile(LEVELS)),
)

levels = np.linspace(0.001, 0.999, 200)
exact, approximate = uniform.quantile(levels), uniform.beta_approximation().quantile(levels)
figure, six = panels(2, 3)
for j, axes in enumerate(six):
    axes.plot(exact[:, j], levels, color="black", label=say("exact", "exacte"))
    axes.plot(approximate[:, j], levels, ":", color="tab:red", label=say("Beta", "Bêta"))
    axes.set(title=classes[j], xlabel=SHARE)
six[0].legend()
sheet.figure("figure 13.5", say("Distribution functions", "Fonctions de répartition"), figure)


def densities(posterior: paleodem.Posterior) -> Figure:
    """Return the figure of each class's prior density, and its posterior one as a Beta law."""
    assert isinstance(posterior.prior, paleodem.DirichletPrior)
    prior, beta = posterior.prior.parameters, posterior.beta_approximation()
    x = np.linspace(0.005, 0.8, 200)
    figure, six = panels(2, 3)
    for j, axes in enumerate(six):
        before = stats.beta.pdf(x, prior[j], prior.sum() - prior[j])
        after = stats.beta.pdf(x, beta.a[j], beta.b[j])
        axes.plot(x, before, "--", color="tab:red", label=say("prior", "a priori"))
        axes.plot(x, after, color="black", label=say("posterior", "a posteriori"))
        axes.set(title=classes[j], xlabel=SHARE)
    six[0].legend()
    return figure


sheet.figure("figure 13.6", say("Densities, uniform", "Densités, uniforme"), densities(uniform))
sheet.figure("figure 13.7", say("Densities, standard", "Densités, standard"), densities(standard))

# We cannot rerun Iterage without its file of candidates, so its printed shares stand in for it.
ITERAGE = [0.203, 0.182, 0.220, 0.213, 0.142, 0.040]
comparison = legacy_methods.compare(
    "loisy",
    methods={
        "Bayes, standard": "bayes:preindustrial",
        say("Bayes, uniform", "Bayes, uniforme"): "bayes:uniform",
        say("regression", "régression"): "least_squares",
        say("Iterage, as printed", "Iterage, tel qu'imprimé"): lambda site, reference: ITERAGE,
        say("the standard", "le standard"): "prior:preindustrial",
    },
    seed=1,
)
sheet.figure(
    "figure 13.8",
    say("Probabilities of death", "Quotients de mortalité"),
    comparison.plot("death", lang=sheet.lang),
)
