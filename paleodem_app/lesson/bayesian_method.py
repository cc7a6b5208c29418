"""The lesson's steps on what the Bayesian method repairs, and on its first sampler's flaw."""

import numpy as np

import legacy_methods as legacy
import paleodem
from paleodem.api.posterior import estimate_of
from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.questions.fit.checks import misfit
from paleodem_app.lesson import examples, handbook
from paleodem_app.lesson.cemetery import ADDED, Cemetery
from paleodem_app.lesson.step import (
    VISIBLE,
    Block,
    Chart,
    Curve,
    Exercise,
    Formula,
    Line,
    Notice,
    Slider,
    Step,
    not_here,
    shares_charts,
)

_SEEDS = np.arange(1, 7)
# Below this, the error of a posterior mean is over 3% of its standard deviation.
_ENOUGH_DRAWS = 1000
_SIX_RUNS = """\
means = {}
for sampler in ("auto", "prior"):
    runs = [
        paleodem.estimate(site, table, prior=prior, seed=seed, sampler=sampler)
        for seed in range(1, 7)
    ]
    means[sampler] = np.array([run.mean for run in runs])
worst = np.ptp(means["prior"], axis=0).argmax()
for sampler in means:
    print(sampler, means[sampler][:, worst].round(3))
effective = round(np.median([1 / (run.weights**2).sum() for run in runs]))
print(effective)"""


def _grouped(number: float) -> str:
    """Return a whole number with spaces between its thousands, which suits both languages."""
    return f"{number:,.0f}".replace(",", "\u00a0")


def _posterior(cemetery: Cemetery, counts: Floats) -> paleodem.Posterior:
    """Return the Bayesian estimate for these counts, with the cemetery's reference and prior."""
    return paleodem.estimate(counts, cemetery.reference, prior=cemetery.prior, seed=1)


def _with_prior(cemetery: Cemetery, code: str) -> examples.Example:
    """Run an example, after the line that defines the cemetery's `prior`."""
    return examples.run(cemetery, f"prior = {examples.literal(cemetery.prior.parameters)}\n{code}")


def _against_the_records(cemetery: Cemetery, mean: Floats, likeliest: legacy.Fit) -> list[Message]:
    """Return the sentences on how far each estimate lies from the recorded ages, if any."""
    if cemetery.truth is None:
        return []
    sentences = [
        Message(
            "Written records give the true ages of this population. The largest error of the "
            "Bayesian estimate is {error:.3f}, and that of the prior alone is {alone:.3f}.",
            error=np.abs(mean - cemetery.truth).max(),
            alone=np.abs(cemetery.prior.mean - cemetery.truth).max(),
        )
    ]
    if likeliest.converged:
        worst = np.abs(likeliest.probabilities - cemetery.truth).max()
        sentences.append(Message("That of maximum likelihood is {error:.3f}.", error=worst))
    return sentences


def _exercises_on_repair(cemetery: Cemetery) -> list[Exercise]:
    changed = _posterior(cemetery, cemetery.with_more(ADDED))
    low, high = changed.quantile([0.05, 0.95])[:, 0]
    with_more = Exercise(
        Message(
            "Under “Change the counts”, add {added} skeletons to stage {stage}. What are the "
            "Bayesian share of the class {label} and its 90% interval? They come from random "
            "draws, so two decimals are enough, and the last may vary.",
            added=ADDED,
            stage=cemetery.stages[0],
            label=cemetery.classes[0],
        ),
        Message(
            "About {share:.2f}, from {low:.2f} to {high:.2f}.",
            share=changed.mean[0],
            low=low,
            high=high,
        ),
    )
    in_a_report = Exercise(
        Message(
            "The 90% interval of a class is hardly narrower than under the prior. What should the "
            "excavation report say?"
        ),
        Message(
            "That the bones say little about that class, and that its estimate mostly repeats the "
            "prior. Give the interval, and try other priors."
        ),
    )
    return [with_more, in_a_report]


def repair(cemetery: Cemetery) -> Step:
    """Return the lesson's step that sets the Bayesian estimate against maximum likelihood."""
    posterior, prior = _posterior(cemetery, cemetery.counts), cemetery.prior
    low, high = posterior.quantile([0.05, 0.95])
    prior_low, prior_high = prior.sample(np.random.default_rng(1)).interval
    likeliest = legacy.ml1(cemetery.counts, cemetery.table)
    blocks: list[Block] = [
        Message(
            "Many age structures can explain the skeletons almost equally well. The older methods "
            "pick one. Caussinus and Courgeau average them all, each weighted by its likelihood "
            "and by how plausible it was before any skeleton was seen. That second weight is "
            "called the prior, and the weighted result is the posterior. Both the site and the "
            "reference are treated as samples, and there may be more classes than stages."
        ),
        Formula("bayes"),
        cemetery.by_class(
            Message("Before and after the skeletons; prior: {title}", title=prior.title),
            [
                (Message("prior"), prior.mean),
                (Message("posterior"), posterior.mean),
                ("5%", low),
                ("95%", high),
            ],
        ),
    ]
    if not cemetery.is_large and (moves := cemetery.with_one_moved()):
        moved = [_posterior(cemetery, counts).mean for counts in moves.values()]
        blocks.append(
            Message(
                "Scoring one skeleton of the fullest stages in a neighbouring stage changed a "
                "share by {moving:.2f} at most, when we tried it.",
                moving=np.ceil(100 * np.abs(moved - posterior.mean).max()) / 100,
            )
        )
    narrowing = (high - low) / (prior_high - prior_low)
    blocks += [
        *_against_the_records(cemetery, posterior.mean, likeliest),
        Message(
            "The 90% intervals are from {least:.0%} to {most:.0%} as wide as under the prior "
            "alone. The narrowest in that sense is that of the class {label}. They all assume the "
            "invariance hypothesis, which no method can check.",
            least=narrowing.min(),
            most=narrowing.max(),
            label=cemetery.classes[narrowing.argmin()],
        ),
    ]
    doubts = (*posterior.warnings, *misfit(estimate_of(posterior)))
    blocks += [Notice(warning.message) for warning in doubts]
    others: list[Curve] = []
    if likeliest.converged:
        others.append((Message("maximum likelihood"), likeliest.probabilities, "s--"))
    if cemetery.truth is not None:
        others.append((Message("registers"), cemetery.truth, "*"))

    def curves(mean: Floats, *ends: Floats) -> list[Curve]:
        interval = Message("Bayesian 90% interval"), np.array(ends), "_-"
        return [(Message("Bayesian"), mean, "o-"), interval, *others]

    cases = [
        (Message("posterior"), curves(posterior.mean, low, high)),
        (Message("prior"), curves(prior.mean, prior_low, prior_high)),
    ]
    return Step(
        Message("What the Bayesian method repairs"),
        Message("sections 13.2 and 13.4, formula 13.2, table 13.11"),
        cemetery,
        blocks,
        shares_charts(cemetery.classes, cases),
        _exercises_on_repair(cemetery),
        _with_prior(
            cemetery,
            "posterior = paleodem.estimate(site, table, prior=prior, seed=1)\n"
            "print(posterior.mean.round(3))\n"
            "print(posterior.quantile([0.05, 0.95]).round(3))",
        ),
        Slider(Message("Distribution shown"), (0, 1)),
        handbook.on_bayes(cemetery, posterior.mean),
    )


def breakdown(cemetery: Cemetery) -> Step:
    """Return the lesson's step on how weighted prior draws fail on a site far from the prior."""
    cemetery.check_not_large()
    example = _with_prior(cemetery, _SIX_RUNS)
    means, column, effective = (example.variables[key] for key in ("means", "worst", "effective"))
    by_prior, by_default = means["prior"][:, column], means["auto"][:, column]
    draws = len(example.variables["runs"][0].weights)
    label, both = cemetery.classes[column], np.concatenate([by_prior, by_default])
    verdict: Block = Message(
        "That is too few to trust. paleodem moves its draws to where the posterior is. The model "
        "is the same; only the computation differs."
    )
    if effective >= _ENOUGH_DRAWS:
        verdict = not_here(Message("Enough of the draws count for the first algorithm to serve."))
    chart = Chart(
        [
            Line(Message("weighted prior draws"), _SEEDS, by_prior, "o"),
            Line(Message("paleodem's default"), _SEEDS, by_default, "s--"),
        ],
        Message("Run, each with other random draws"),
        Message("Share of class {label}", label=label),
        (both.min() - VISIBLE, both.max() + VISIBLE),
    )
    exercise = Exercise(
        Message(
            "At that rate, how many draws would the first algorithm need, for 10,000 of them to "
            "count? And why would more skeletons make it worse?"
        ),
        Message(
            "About {needed}. More skeletons narrow the likelihood, so fewer draws from the "
            "prior fall where it is high. The posterior gets more precise while its computation "
            "gets less so.",
            needed=_grouped(float(f"{10_000 * draws / effective:.2g}")),
        ),
    )
    return Step(
        Message("Where the first algorithm breaks"),
        Message("section 13.2.1, formula 13.2"),
        cemetery,
        [
            Message(
                "The average has to be computed by simulation. The original programs draw age "
                "structures from the prior and weight each by its likelihood. That works when the "
                "site resembles the prior. When it does not, nearly every draw is wasted."
            ),
            Message(
                "Over six runs of that algorithm, the share of the class {label} goes from "
                "{low:.3f} to {high:.3f}. With paleodem's own it goes from {least:.3f} to "
                "{most:.3f}. Of the first algorithm's {draws} draws, the weight rests in effect on "
                "{effective}.",
                label=label,
                low=by_prior.min(),
                high=by_prior.max(),
                least=by_default.min(),
                most=by_default.max(),
                draws=_grouped(draws),
                effective=_grouped(effective),
            ),
            verdict,
        ],
        [chart],
        [exercise],
        example,
    )
