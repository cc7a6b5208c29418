"""The lesson's steps 8 and 9: what the Bayesian method repairs, and its first sampler's flaw."""

import numpy as np

import legacy_methods as legacy
import paleodem
from paleodem.core.arrays import kish_size
from paleodem.core.language import Message
from paleodem_app.lesson import examples
from paleodem_app.lesson.older_methods import NUNS, with_one_moved
from paleodem_app.lesson.step import Chart, Line, Step, shares_chart

_SEEDS = np.arange(1, 9)
_EIGHT_RUNS = """\
site, runs = "frenouville-merovingian", {}
for sampler in ("auto", "prior"):
    runs[sampler] = [paleodem.estimate(site, seed=s, sampler=sampler) for s in range(1, 9)]
    shares = [run.mean[0] for run in runs[sampler]]
    print(f"{sampler}: from {min(shares):.3f} to {max(shares):.3f}")
effective = sorted(1 / (run.weights**2).sum() for run in runs["prior"])
print(f"effective draws, median: {sum(effective[3:5]) / 2:.0f}")"""


def repair() -> Step:
    """Return the lesson's step that sets the Bayesian estimate against maximum likelihood."""
    posterior = paleodem.estimate("maubuisson", seed=1)
    recorded_shares = np.asarray(NUNS.recorded_shares)
    moved = [
        paleodem.estimate(with_one_moved(stage), NUNS.reference, draws=30_000, seed=1).mean
        for stage in range(6)
    ]
    low, high = posterior.quantile([0.05, 0.95])
    prior_low, prior_high = posterior.prior.sample(np.random.default_rng(posterior.seed)).interval
    likeliest = legacy.ml1("maubuisson").probabilities
    curves = [
        (Message("Bayesian"), posterior.mean, "o-"),
        (Message("maximum likelihood 1"), likeliest, "s--"),
        (Message("registers"), recorded_shares, "*"),
        (Message("Bayesian 90% interval"), low, "_"),
        (Message("Bayesian 90% interval"), high, "_"),
    ]
    return Step(
        Message("What the Bayesian method repairs"),
        [
            Message(
                "Many age structures explain the skulls almost equally well. The older methods "
                "pick one. Caussinus and Courgeau average them all, each weighted by its "
                "likelihood and by how plausible it was before any skeleton was seen. That second "
                "weight is called the prior: here it favours structures near the ordinary "
                "mortality of pre-industrial women. The weighted result is the posterior. Both the "
                "site and the reference are treated as samples, and there may be more classes than "
                "stages."
            ),
            Message(
                "At Maubuisson the convent's registers give the true ages. The largest error of "
                "maximum likelihood is {worst:.2f}; that of the Bayesian estimate is {error:.2f}. "
                "Moving one skull now changes a share by {moving:.2f} at most.",
                worst=np.abs(likeliest - recorded_shares).max(),
                error=np.abs(posterior.mean - recorded_shares).max(),
                moving=np.abs(moved - posterior.mean).max(),
            ),
            Message(
                "The 90% intervals hold the truth in {covered} of the seven classes, but that "
                "proves little: those of the prior alone hold it in {alone}, by being wide. What "
                "the skulls add shows elsewhere. The prior puts {before:.0%} of the deaths before "
                "40 and the posterior {after:.0%}, where the registers have {true:.0%}.",
                covered=np.count_nonzero((low <= recorded_shares) & (recorded_shares <= high)),
                alone=np.count_nonzero(
                    (prior_low <= recorded_shares) & (recorded_shares <= prior_high)
                ),
                before=posterior.prior.mean[:2].sum(),
                after=posterior.mean[:2].sum(),
                true=recorded_shares[:2].sum(),
            ),
        ],
        [shares_chart(posterior.classes, curves, (-0.02, 0.68))],
        'posterior = paleodem.estimate("maubuisson", seed=1)\n'
        "print(posterior.mean.round(2))\n"
        "print(posterior.quantile([0.05, 0.95]).round(2))",
        Message(
            "The 90% interval of a class is hardly narrower than under the prior. What should the "
            "excavation report say?"
        ),
        Message(
            "That the bones say little about that class, and that its estimate mostly repeats the "
            "prior. Give the interval, and try other priors with paleodem.sensitivity."
        ),
    )


def breakdown() -> Step:
    """Return the lesson's step on how weighted prior draws fail on a site far from the prior."""
    printed, variables = examples.run(_EIGHT_RUNS)
    runs = variables["runs"]
    by_prior = np.array([run.mean[0] for run in runs["prior"]])
    by_default = np.array([run.mean[0] for run in runs["auto"]])
    limits = by_prior.min() - 0.01, by_prior.max() + 0.01
    lines = [
        Line(Message("weighted prior draws"), _SEEDS, by_prior, "o"),
        Line(Message("paleodem's default"), _SEEDS, by_default, "s--"),
    ]
    return Step(
        Message("Where the first algorithm breaks"),
        [
            Message(
                "The average has to be computed by simulation. The original programs draw age "
                "structures from the prior and weight each by its likelihood. That works when the "
                "site resembles the prior. When it does not, nearly every draw is wasted."
            ),
            Message(
                "Merovingian Frénouville has far more young deaths than usual. Of {draws} draws, "
                "the weight rests in effect on {effective:.0f}. Over eight runs the share of the "
                "class 18-24 goes from {low:.3f} to {high:.3f}. paleodem instead moves its draws "
                "to where the posterior is, and gets from {least:.3f} to {most:.3f}. The model is "
                "the same; only the computation differs.",
                draws=len(runs["prior"][0].weights),
                effective=np.median(
                    [kish_size(1, float(run.weights @ run.weights)) for run in runs["prior"]]
                ),
                low=by_prior.min(),
                high=by_prior.max(),
                least=by_default.min(),
                most=by_default.max(),
            ),
        ],
        [Chart(lines, Message("Seed"), Message("Share of class 18-24"), limits)],
        _EIGHT_RUNS,
        Message(
            "More skeletons mean more information. Why do they make the first algorithm worse?"
        ),
        Message(
            "They narrow the likelihood, so fewer draws from the prior fall where it is high. The "
            "posterior gets more precise while its computation gets less so."
        ),
        printed=printed,
    )
