"""Four Markov chains on SIMULATED people (registers paper, figures 4 and 6).

paleodem has no chains to show, since it integrates the unknown dates out. So this script samples
them in the paper's two steps, corrected so that both have the paper's equation 6 as their target.
The chains then agree with `registers.estimate`, which is drawn over them.
"""

from collections.abc import Sequence

import numpy as np
from drawing import panels
from matplotlib.figure import Figure
from numpy.typing import NDArray
from side_by_side import Sheet

from paleodem import registers

sheet = Sheet("registers")
say = sheet.say
Floats = NDArray[np.float64]
PEOPLE, CHAINS, STEPS, BURN_IN, SHOWN = 500, 4, 10_000, 2_000, 6
SHAPE, SCALE = 3.4032, 4.28594
TARGET = 0.00082, 0.08233, 0.00984

people = registers.simulate(PEOPLE, marriage_gamma=(SHAPE, SCALE), seed=1)
# The unknowns of each person: the age at marriage less 15, and the years lived after it.
least = np.nan_to_num([people.marriage - people.birth_max - 15, people.death_min - people.marriage])
most = np.fmin([people.marriage - people.birth_min - 15, people.death_max - people.marriage], 85)
least, most = np.maximum(least, 0)[:, None], most[:, None]


def log_likelihood(law: Floats, years: Floats) -> Floats:
    """Return the logarithm of equation 6, as (chain, person).

    `law` is (log a or b or c, chain), and `years` is (before or after marriage, chain, person).
    """
    log_a, b, c = law[:, :, None]
    before, after = years
    at_marriage, at_death = np.exp(log_a + b * before), np.exp(log_a + b * (before + after))
    marriage = (SHAPE - 1) * np.log(before) - before / SCALE
    return np.asarray(marriage + np.log(c + at_death) - c * after - (at_death - at_marriage) / b)


def log_prior(law: Floats) -> Floats:
    """Return the log-density of paleodem's default prior, for each chain."""
    z = (law.T - [np.log(0.001), 0.08, 0.007]) / [1.5, 0.03, 0.01]
    return np.asarray(-0.5 * np.sum(z**2, axis=1))


rng = np.random.default_rng(1)
law = np.array(
    [np.log([0.0001, 0.0005, 0.002, 0.005]), [0.12, 0.06, 0.09, 0.04], [0.02, 0.001, 0.015, 0.005]]
)
years = rng.uniform(least, most, (2, CHAINS, PEOPLE))
# a and b offset each other, so their jumps do too.
JUMP = np.array([[0.05, -0.3, 0], [0, 0.006, 0], [0, 0.0006, 0.001]])
laws, ages_at_death = np.empty((STEPS, 3, CHAINS)), np.empty((STEPS, SHOWN, CHAINS))
current = log_likelihood(law, years)
for step in range(STEPS):
    # Step 1, the law. Both steps make symmetric jumps, and stay put if one leaves the bounds.
    new_law = law + JUMP @ rng.normal(size=law.shape)
    new_law = np.where((new_law[1:] > 0).all(axis=0), new_law, law)
    proposed = log_likelihood(new_law, years)
    gain = (proposed - current).sum(axis=1) + log_prior(new_law) - log_prior(law)
    accepted = -rng.exponential(size=CHAINS) < gain
    law, current = np.where(accepted, new_law, law), np.where(accepted[:, None], proposed, current)
    # Step 2, each person's dates.
    new_years = years + np.minimum((most - least) / 2, 15) * rng.uniform(-1, 1, years.shape)
    new_years = np.where((least < new_years) & (new_years < most), new_years, years)
    proposed = log_likelihood(law, new_years)
    accepted = -rng.exponential(size=current.shape) < proposed - current
    years, current = np.where(accepted, new_years, years), np.where(accepted, proposed, current)
    laws[step] = np.exp(law[0]), law[1], law[2]
    ages_at_death[step] = 15 + years[:, :, :SHOWN].sum(axis=0).T

mortality = registers.estimate(people, marriage_gamma=(SHAPE, SCALE), seed=1)


def traces(chains: Floats, names: Sequence[str], truths: Floats, ends: Floats) -> Figure:
    """Return the figure of chains given as (step, quantity, chain), one panel for each quantity.

    `ends` has those of paleodem's interval, as (quantity, lower or upper).
    """
    figure, all_axes = panels(3, len(names) // 3)
    for k, axes in enumerate(all_axes):
        axes.set_prop_cycle(color=["0.75", "0.6", "0.45", "0.3"])
        axes.plot(np.arange(0, STEPS, 10), chains[::10, k], lw=0.4)
        axes.axvline(BURN_IN, ls="--", color="black", lw=1)
        truth = axes.axhline(truths[k], ls=":", color="tab:red", lw=2)
        interval = axes.hlines(ends[k], 0, STEPS, color="tab:blue")
        axes.set(xlabel=say("step", "itération"), ylabel=names[k])
    labels = [say("true value", "valeur réelle"), "paleodem, 95%"]
    figure.legend([truth, interval], labels, loc="outside lower center", ncols=2, frameon=False)
    figure.suptitle(say(f"{PEOPLE} SIMULATED people", f"{PEOPLE} personnes SIMULÉES"))
    return figure


ends = np.array([mortality.a, mortality.b, mortality.c])[:, 1:]
figure = traces(laws, "abc", np.array(TARGET), ends)
figure.axes[0].set_yscale("log")
sheet.figure("figure 4", say("The law, SIMULATED", "La loi, données SIMULÉES"), figure)

names = [say(f"age at death, {name}", f"âge au décès, {name}") for name in people.people[:SHOWN]]
ends = np.transpose(mortality.age_at_death)[:, 1:]
figure = traces(ages_at_death, names, people.death - people.birth, ends)
sheet.figure("figure 6", say("Six people, SIMULATED", "Six personnes SIMULÉES"), figure)
