"""What can be concluded of the adults' ages at one site, or of the differences between sites."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from paleodem.core.errors import PaleodemWarning
from paleodem.core.language import Message, joined
from paleodem.data.summary import FEMALE, MALE
from paleodem.evidence.skeletons import SkeletonEvidence
from paleodem.evidence.stages import StageEvidence
from paleodem.inference.problem import Problem
from paleodem.questions import claims, life_table
from paleodem.questions.claims import Contrast, Verdict
from paleodem.questions.life_table import Deaths
from paleodem.rendering import names, sentences
from paleodem.rendering.table import Text
from paleodem.results.finding import Finding, Findings
from paleodem.results.grounds import LEAST_SKELETONS, Grounds, Needs, Question
from paleodem.sampling.model import Run
from paleodem.sampling.sample import Sample

# Of any false statement among those about the sites, or among those about their differences.
RISK = 0.1
# Sites are compared on survival to the class limit nearest to this: bones tell youth best.
_END_OF_YOUTH = 30
# With one indicator, more than this many add little.
_ENOUGH_FOR_ONE_INDICATOR = 50
_OF_ADULT_AGES = Needs(fitting_reference=True, aged_adults=True)


def of_site(
    problem: Problem,
    run: Run,
    under_other_priors: Callable[[], Mapping[Message, Sample] | None],
    open_years: float | None = None,
    risk: float = RISK,
) -> list[Question]:
    """Return what may be said of a site's adult ages, for `Grounds` to state or to withhold.

    `under_other_priors` gives draws of the site's bands under each prior that must confirm a
    statement. `risk` is the chance allowed of any false statement.
    """

    def answer() -> list[Finding]:
        if problem.standard is None:
            return [Finding("inconclusive", sentences.NO_STANDARD)]
        if (others := under_other_priors()) is None:
            return [Finding("inconclusive", sentences.UNCONFIRMED)]
        return _against_the_standard(
            problem, Deaths.of_adults(problem, run, open_years), others, risk
        )

    questions = [Question(("share", "mean_age"), Message("adult ages"), _OF_ADULT_AGES, answer)]
    if problem.classes.ages is not None and not Grounds([problem]).lack(_OF_ADULT_AGES):
        # The shares that are stated leave these limits out. This question only says why.
        needs = Needs(limits=tuple(problem.classes.ages[1:]))
        questions.append(Question(("share",), Message("the shares of some classes"), needs))
    return questions


def _against_the_standard(
    problem: Problem, deaths: Deaths, others: Mapping[Message, Sample], risk: float
) -> list[Finding]:
    standard, first = problem.standard_in(problem.bands), deaths.limits[0]
    assert standard is not None
    # The standard's mean age is its own, whatever is assumed of the site's last class.
    own_ages = life_table.ages_at_death(deaths.limits, life_table.usual_open_years(deaths.limits))
    asked = [
        Contrast(deaths.ages, origin=float(own_ages @ standard.mean)),
        *(
            replace(share, origin=float(share.weights @ standard.mean))
            for share in _resolved_shares([problem])
        ),
    ]
    samples = [deaths.shares, *others.values()]
    verdicts = claims.verdicts(asked, samples, risk, _bent(problem, samples))
    age, *ranges = (one.as_told() for one in verdicts)
    wording, findings = sentences.Wording.of(problem), []
    for one in claims.told(ranges):
        usual, text = one.contrast.origin, [sentences.share(one, wording)]
        if cut := _as_survival(one.contrast, first):
            alive = usual if cut[1] > 0 else 1 - usual
            text.append(sentences.survival(first, cut[0], alive + cut[1] * one.mean, alive))
        findings.append(_finding("share", joined(text, " "), one, standard=usual))
    if not findings and not age.clear:
        text = [sentences.like_standard(age.is_a_hint, wording), _help(problem)]
        findings.append(Finding("inconclusive", joined(text, " ")))
    mean_age = sentences.mean_age(age, first, wording)
    findings.append(_finding("mean_age", mean_age, age, standard=age.contrast.origin))
    method = [sentences.standard(standard.title, problem.sex), *_method(problem, list(others))]
    return [*findings, *(Finding("method", text) for text in method)]


def whom(problems: Sequence[Problem]) -> list[Finding]:
    """Return the sentence that says whom the findings are about, if that is not everyone."""
    selection = next(filter(None, (names.selection(problem.site) for problem in problems)), None)
    if selection is None:
        return []
    return [Finding("selection", sentences.only_of(selection), {"selection": selection})]


def _method(problem: Problem, other_priors: Sequence[Message]) -> list[Message]:
    return [
        sentences.checked([problem.prior.title, *other_priors]),
        sentences.drift(problem.drift.size, sentences.Wording.of(problem)),
    ]


def _resolved_shares(problems: Sequence[Problem]) -> list[Contrast]:
    """Return the shares of the runs of classes whose ends the data of all these sites resolve."""
    grounds, (first, *later) = Grounds(problems), problems[0].classes.limits()
    limits = [first, *(age for age in later if not grounds.lack(Needs(limits=(age,))))]
    return claims.shares(np.array(limits), problems[0].bands.limits())


def _bent(problem: Problem, samples: Sequence[Sample]) -> list[Sample]:
    return [problem.with_drift(claims.thinned(one)) for one in samples if problem.drift.size]


def of_sites(
    problems: Mapping[str, Problem],
    runs: Mapping[str, Run],
    under_other_priors: Callable[[], Mapping[Message, Sequence[Sample]] | None],
    titles: Mapping[str, Text],
    warnings: Sequence[PaleodemWarning],
) -> Findings:
    """Return the differences of each later site from each earlier one."""
    enough = {name: one for name, one in problems.items() if one.evidence.aged >= LEAST_SKELETONS}
    chosen = enough if len(enough) > 1 else problems

    def answer() -> list[Finding]:
        if (others := under_other_priors()) is None:
            return [Finding("inconclusive", sentences.UNCONFIRMED)]
        deaths = {name: Deaths.of_adults(chosen[name], runs[name]) for name in chosen}
        samples = {
            name: [deaths[name].shares, *(each[rank] for each in others.values())]
            for rank, name in enumerate(problems)
            if name in chosen
        }
        method = _method(next(iter(chosen.values())), list(others))
        findings = [*whom(list(chosen.values())), *_of_pairs(chosen, deaths, samples, titles)]
        if len({one.drift.inventory for one in chosen.values()}) < len(chosen):
            findings.append(Finding("caution", sentences.ONE_INVENTORY))
        if {FEMALE, MALE} <= {one.site.sex for one in chosen.values()}:
            findings.append(Finding("caution", sentences.SEXES))
        return [*findings, *(Finding("method", text) for text in method)]

    subject = Message("differences in adult ages")
    question = Question(("survival", "mean_age"), subject, _OF_ADULT_AGES, answer)
    return Grounds(list(chosen.values()), warnings).answered([question])


def _of_pairs(
    problems: Mapping[str, Problem],
    deaths: Mapping[str, Deaths],
    samples: Mapping[str, Sequence[Sample]],
    titles: Mapping[str, Text],
) -> Iterator[Finding]:
    """Yield the findings on each pair of sites: on survival through youth, and on the mean age.

    Two sites tell less than one against a fixed standard, so nothing else is asked.
    """
    problem, pairs = next(iter(problems.values())), list(combinations(problems, 2))
    start, wording = problem.classes.limits()[0], sentences.Wording.of(problem)
    cuts = {
        cut[0]: share
        for share in _resolved_shares(list(problems.values()))
        if (cut := _as_survival(share, start))
    }
    young = [cuts[age] for age in sorted(cuts, key=lambda age: abs(age - _END_OF_YOUTH))[:1]]

    def summarised(name: str, shares: Sequence[Sample]) -> list[Sample]:
        """Return draws of the site's mean age, then of its share of the young."""
        rows = np.array([deaths[name].ages, *(share.weights for share in young)])
        return [replace(sample, values=rows @ sample.values) for sample in shares]

    plain = {name: summarised(name, samples[name]) for name in problems}
    bent = {name: summarised(name, _bent(one, samples[name])) for name, one in problems.items()}
    ages = [None, *(share.ages for share in young)]
    asked = list(map(Contrast, np.eye(len(ages)), ages))
    for second, first in pairs:
        gaps, bent_gaps = (_less(some[first], some[second]) for some in (plain, bent))
        verdicts = claims.verdicts(asked, gaps, RISK / len(pairs), bent_gaps)
        inventories = {problems[name].drift.inventory for name in (first, second)}
        apart = bool(bent_gaps) and len(inventories) > 1
        for one in _differences(verdicts, start, (titles[first], titles[second]), apart, wording):
            yield replace(one, values={"first": first, "second": second, **one.values})


def _less(first: Sequence[Sample], second: Sequence[Sample]) -> list[Sample]:
    return [Sample(a.values - b.values, a.weights) for a, b in zip(first, second, strict=True)]


def _differences(
    verdicts: Sequence[Verdict],
    start: float,
    titles: tuple[Text, Text],
    apart: bool,
    wording: sentences.Wording,
) -> Iterator[Finding]:
    """Yield what is said of two sites. They are `apart` if each has a bend of its own."""

    def in_order(gap: float) -> tuple[Text, Text]:
        return titles if gap > 0 else titles[::-1]

    def stated(kind: str, text: Message, verdict: Verdict) -> Finding:
        if apart:
            text = joined([text, sentences.under_separate_bends(verdict)], " ")
        return _finding(kind, text, verdict)

    age, *shares = told = [one.as_told() for one in verdicts]
    if not any(one.clear for one in told):
        hinted = any(one.is_a_hint for one in told)
        yield Finding("inconclusive", sentences.alike(*titles[::-1], hinted))
    for young in shares:
        limit, sign = _as_survival(young.contrast, start) or (start, 1)
        text = sentences.higher_survival(
            young, (start, limit), in_order(sign * young.mean), wording
        )
        yield stated("survival", text, young) if young.clear else Finding("estimate", text)
    if age.clear:
        yield stated("mean_age", sentences.older(age, in_order(age.mean), wording), age)


def _as_survival(contrast: Contrast, first: float) -> tuple[float, int] | None:
    """If a range is all the deaths after an age (+1) or before it (-1): that age, and which."""
    assert contrast.ages is not None
    low, high = contrast.ages
    return (low, 1) if high is None else (high, -1) if low == first else None


def _finding(kind: str, text: Message, verdict: Verdict, **further: object) -> Finding:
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


def _help(problem: Problem) -> Message:
    scored = problem.evidence.find(SkeletonEvidence)
    lone = scored if scored and len(scored.spans) == 1 else problem.evidence.find(StageEvidence)
    large = lone and lone.size >= _ENOUGH_FOR_ONE_INDICATOR
    return sentences.MORE_TRAITS if large else sentences.MORE_SKELETONS
