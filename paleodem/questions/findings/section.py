"""The findings on the adults' ages at one site, against the pre-industrial standard."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from paleodem.core.language import Message, joined
from paleodem.evidence.skeletons import SkeletonEvidence
from paleodem.evidence.stages import StageEvidence
from paleodem.inference.deaths import Deaths, ages_at_death, usual_open_years
from paleodem.inference.estimate import Estimate
from paleodem.inference.problem import Problem
from paleodem.questions.findings import claims, sentences
from paleodem.questions.findings.claims import Contrast, Verdict
from paleodem.questions.findings.other_priors import under_other_priors
from paleodem.questions.grounds import MORE_SKELETONS, RISK, Finding, Grounds, Needs, Question
from paleodem.questions.section import SiteSection
from paleodem.sampling.model import Run
from paleodem.sampling.sample import Sample

# With one indicator, more than this many add little.
_ENOUGH_FOR_ONE_INDICATOR = 50
OF_ADULT_AGES = Needs(fitting_reference=True, aged_adults=True)


class AdultAgesSection(SiteSection[Estimate]):
    """The section that concludes on the adults' shares and mean age. It has no table."""

    def begin(self, estimate: Estimate) -> None:
        estimate.ensemble.begin(under_other_priors)

    def answer(self, estimate: Estimate) -> Estimate:
        return estimate

    def questions(self, answer: Estimate, published: Estimate) -> list[Question]:
        def other_priors() -> dict[Message, Sample] | None:
            if (by_prior := answer.ensemble.once(under_other_priors)) is None:
                return None
            return {title: by_site[answer.rank] for title, by_site in by_prior.items()}

        risk = RISK / len(self.plan.problems)
        return on_adult_ages(
            answer.problem, answer.run, other_priors, self.request.open_years, risk
        )


def on_adult_ages(
    problem: Problem,
    run: Run,
    other_priors: Callable[[], Mapping[Message, Sample] | None],
    open_years: float | None = None,
    risk: float = RISK,
) -> list[Question]:
    """Return the questions on a site's adult ages, for `Grounds` to answer or to withhold.

    `other_priors` gives draws of the site's bands under each prior that must confirm a
    statement. `risk` is the chance allowed of any false statement.
    """

    def answer() -> list[Finding]:
        if problem.standard is None:
            return [Finding("inconclusive", sentences.NO_STANDARD)]
        if (by_prior := other_priors()) is None:
            return [Finding("inconclusive", sentences.UNCONFIRMED)]
        deaths = Deaths.of_adults(problem, run, open_years)
        return _against_the_standard(problem, deaths, by_prior, risk)

    questions = [Question(("share", "mean_age"), Message("adult ages"), OF_ADULT_AGES, answer)]
    if problem.classes.ages is not None and not Grounds([problem]).lack(OF_ADULT_AGES):
        # The shares that are stated leave these limits out. This question only says why.
        needs = Needs(limits=tuple(problem.classes.ages[1:]))
        questions.append(Question(("share",), Message("the shares of some classes"), needs))
    return questions


def _against_the_standard(
    problem: Problem, deaths: Deaths, by_prior: Mapping[Message, Sample], risk: float
) -> list[Finding]:
    """Return the findings that set a site's shares and mean age against the standard's."""
    standard, first = problem.standard_in(problem.bands), deaths.limits[0]
    assert standard is not None
    # The standard's mean age is its own, whatever is assumed of the site's last class.
    usual_ages = ages_at_death(deaths.limits, usual_open_years(deaths.limits))
    contrasts = [
        Contrast(deaths.ages, origin=float(usual_ages @ standard.mean)),
        *(
            replace(share, origin=float(share.weights @ standard.mean))
            for share in resolved_shares([problem])
        ),
    ]
    samples = [deaths.shares, *by_prior.values()]
    verdicts = claims.verdicts(contrasts, samples, risk, under_drift(problem, samples))
    age, *ranges = (verdict.as_rounded() for verdict in verdicts)
    wording, findings = sentences.Wording.of(problem), []
    for verdict in claims.ranges_to_state(ranges):
        usual, text = verdict.contrast.origin, [sentences.share(verdict, wording)]
        if cut := as_survival(verdict.contrast, first):
            alive = usual if cut[1] > 0 else 1 - usual
            text.append(sentences.survival(first, cut[0], alive + cut[1] * verdict.mean, alive))
        findings.append(with_figures("share", joined(text, " "), verdict, standard=usual))
    if not findings and not age.clear:
        text = [sentences.like_standard(age.is_a_hint, wording), _advice(problem)]
        findings.append(Finding("inconclusive", joined(text, " ")))
    mean_age = sentences.mean_age(age, first, wording)
    findings.append(with_figures("mean_age", mean_age, age, standard=age.contrast.origin))
    method = [
        sentences.standard(standard.title, problem.sex),
        *method_sentences(problem, list(by_prior)),
    ]
    return [*findings, *(Finding("method", text) for text in method)]


def method_sentences(problem: Problem, other_priors: Sequence[Message]) -> list[Message]:
    """Return the sentences that say under which priors and which drift the findings hold."""
    return [
        sentences.rule_of_statement([problem.prior.title, *other_priors]),
        sentences.drift(problem.drift.size, sentences.Wording.of(problem)),
    ]


def resolved_shares(problems: Sequence[Problem]) -> list[Contrast]:
    """Return a contrast for each range of classes whose limits the data of all sites resolve."""
    grounds, (first, *later) = Grounds(problems), problems[0].classes.limits()
    limits = [first, *(age for age in later if not grounds.lack(Needs(limits=(age,))))]
    return claims.range_contrasts(np.array(limits), problems[0].bands.limits())


def under_drift(problem: Problem, samples: Sequence[Sample]) -> list[Sample]:
    """Return each sample of the bands under the problem's drift; none if that has a size of 0."""
    if not problem.drift.size:
        return []
    return [problem.with_drift(claims.thinned(sample)) for sample in samples]


def as_survival(contrast: Contrast, first: float) -> tuple[float, int] | None:
    """Return the age at which a range cuts the deaths in two, and its side: +1 after, -1 before.

    The result is None for a range that neither starts at the `first` limit nor is open.
    """
    assert contrast.ages is not None
    low, high = contrast.ages
    return (low, 1) if high is None else (high, -1) if low == first else None


def with_figures(kind: str, text: Message, verdict: Verdict, **further: object) -> Finding:
    """Return a sentence as a finding, with the figures of its verdict for the JSON."""
    side, origin = "above" if verdict.mean > 0 else "below", verdict.contrast.origin
    claim: dict[str, object] = {"ages": verdict.contrast.ages, "direction": side}
    if verdict.contrast.ages is None:
        claim = {"side": side if verdict.clear else None}
    figures = {
        "probability": min(1, verdict.probability),
        **{name: origin + getattr(verdict, name) for name in ("mean", "lower", "upper")},
        "drift": {"lower": origin + verdict.with_drift[0], "upper": origin + verdict.with_drift[1]},
    }
    return Finding(kind, text, {**claim, **figures, **further}, verdict.firm)


def _advice(problem: Problem) -> Message:
    """Return the advice on what would sharpen an estimate: more traits, or more skeletons."""
    scored = problem.evidence.find(SkeletonEvidence)
    lone = scored if scored and len(scored.spans) == 1 else problem.evidence.find(StageEvidence)
    large = lone and lone.size >= _ENOUGH_FOR_ONE_INDICATOR
    return sentences.MORE_TRAITS if large else MORE_SKELETONS
