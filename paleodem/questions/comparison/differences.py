"""The findings on the differences in adult ages between sites, and their wording."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from paleodem.core.language import Message, joined
from paleodem.data.summary import FEMALE, MALE
from paleodem.display.table import Text
from paleodem.inference.deaths import Deaths
from paleodem.inference.problem import Problem
from paleodem.questions.findings import claims, sentences
from paleodem.questions.findings.claims import Contrast, Verdict
from paleodem.questions.findings.section import (
    OF_ADULT_AGES,
    as_survival,
    method_sentences,
    resolved_shares,
    under_drift,
    with_figures,
)
from paleodem.questions.findings.sentences import Wording
from paleodem.questions.grounds import RISK, SEXES, Finding, Question, comparable
from paleodem.sampling.model import Run
from paleodem.sampling.sample import Sample

# Sites are compared on survival to the class limit nearest to this: bones tell youth best.
_END_OF_YOUTH = 30
_ONE_INVENTORY = Message(
    "Comparing the groups of one inventory is what skeletons do best, as the groups share their "
    "population and their observer."
)


def on_differences(
    problems: Mapping[str, Problem],
    runs: Mapping[str, Run],
    other_priors: Callable[[], Mapping[Message, Sequence[Sample]] | None],
    titles: Mapping[str, Text],
) -> Question:
    """Return the question of how each later site differs from each earlier one.

    `other_priors` gives each site's draws under each prior that must confirm a statement.
    """
    enough = comparable(list(problems.values()))
    chosen = {
        name: problem
        for name, problem in problems.items()
        if any(problem is other for other in enough)
    }

    def answer() -> list[Finding]:
        if (by_prior := other_priors()) is None:
            return [Finding("inconclusive", sentences.UNCONFIRMED)]
        deaths = {name: Deaths.of_adults(chosen[name], runs[name]) for name in chosen}
        samples = {
            name: [deaths[name].shares, *(by_site[rank] for by_site in by_prior.values())]
            for rank, name in enumerate(problems)
            if name in chosen
        }
        findings = list(_of_pairs(chosen, deaths, samples, titles))
        if len({problem.drift.inventory for problem in enough}) < len(enough):
            findings.append(Finding("caution", _ONE_INVENTORY))
        if {FEMALE, MALE} <= {problem.site.sex for problem in enough}:
            findings.append(Finding("caution", SEXES))
        method = method_sentences(enough[0], list(by_prior))
        return [*findings, *(Finding("method", text) for text in method)]

    subject = Message("differences in adult ages")
    return Question(("survival", "mean_age"), subject, OF_ADULT_AGES, answer)


def _of_pairs(
    problems: Mapping[str, Problem],
    deaths: Mapping[str, Deaths],
    samples: Mapping[str, Sequence[Sample]],
    titles: Mapping[str, Text],
) -> Iterator[Finding]:
    """Yield the findings on each pair of sites: on survival through youth, and on the mean age.

    Only these two are tested, since a comparison of two estimates has less power than that of one
    estimate with a fixed standard.
    """
    problem, pairs = next(iter(problems.values())), list(combinations(problems, 2))
    start, wording = problem.classes.limits()[0], Wording.of(problem)
    cuts = {
        cut[0]: share
        for share in resolved_shares(list(problems.values()))
        if (cut := as_survival(share, start))
    }
    young = [cuts[age] for age in sorted(cuts, key=lambda age: abs(age - _END_OF_YOUTH))[:1]]

    def summarised(name: str, shares: Sequence[Sample]) -> list[Sample]:
        """Return draws of the site's mean age, then of its share of the young."""
        rows = np.array([deaths[name].ages, *(share.weights for share in young)])
        return [replace(sample, values=rows @ sample.values) for sample in shares]

    plain = {name: summarised(name, samples[name]) for name in problems}
    bent = {name: summarised(name, under_drift(problems[name], samples[name])) for name in problems}
    ages = [None, *(share.ages for share in young)]
    contrasts = list(map(Contrast, np.eye(len(ages)), ages))
    for second, first in pairs:
        gaps, bent_gaps = (_less(by_site[first], by_site[second]) for by_site in (plain, bent))
        verdicts = claims.verdicts(contrasts, gaps, RISK / len(pairs), bent_gaps)
        inventories = {problems[name].drift.inventory for name in (first, second)}
        apart = bool(bent_gaps) and len(inventories) > 1
        pair = titles[first], titles[second]
        for finding in _differences(verdicts, start, pair, apart, wording):
            yield replace(finding, values={"first": first, "second": second, **finding.values})


def _less(first: Sequence[Sample], second: Sequence[Sample]) -> list[Sample]:
    """Return the draws of one site less those of another, under each prior."""
    return [Sample(a.values - b.values, a.weights) for a, b in zip(first, second, strict=True)]


def _differences(
    verdicts: Sequence[Verdict],
    start: float,
    titles: tuple[Text, Text],
    apart: bool,
    wording: Wording,
) -> Iterator[Finding]:
    """Yield the findings on one pair of sites, from the verdicts on mean age and on the young.

    The sites are `apart` if each has a drift of its own. `start` is the first class limit.
    """

    def in_order(gap: float) -> tuple[Text, Text]:
        return titles if gap > 0 else titles[::-1]

    def stated(kind: str, text: Message, verdict: Verdict) -> Finding:
        if apart:
            text = joined([text, _under_separate_bends(verdict)], " ")
        return with_figures(kind, text, verdict)

    age, *shares = rounded = [verdict.as_rounded() for verdict in verdicts]
    if not any(verdict.clear for verdict in rounded):
        hinted = any(verdict.is_a_hint for verdict in rounded)
        yield Finding("inconclusive", _alike(*titles[::-1], hinted))
    for young in shares:
        limit, sign = as_survival(young.contrast, start) or (start, 1)
        text = _higher_survival(young, (start, limit), in_order(sign * young.mean), wording)
        yield stated("survival", text, young) if young.clear else Finding("estimate", text)
    if age.clear:
        yield stated("mean_age", _older(age, in_order(age.mean), wording), age)


def _alike(first: Text, second: Text, hinted: bool) -> Message:
    """Return the sentence on two sites that show no clear difference."""
    if hinted:
        return Message(
            'The bones hint at a difference between "{first}" and "{second}", but do not establish '
            "it.",
            first=first,
            second=second,
        )
    return Message(
        'The bones show no clear difference between "{first}" and "{second}". That does not show '
        "that they were alike.",
        first=first,
        second=second,
    )


def _points(verdict: Verdict) -> dict[str, float]:
    """Return the `mean`, `lower` and `upper` of a difference, signed so that its mean is positive.

    They are in years, or in percentage points.
    """
    scale = verdict.contrast.scale * (1 if verdict.mean >= 0 else -1)
    lower, upper = sorted(scale * end for end in sentences.stated_interval(verdict))
    return {"mean": scale * verdict.mean, "lower": lower, "upper": upper}


def _higher_survival(
    verdict: Verdict, span: tuple[float, float], sites: tuple[Text, Text], wording: Wording
) -> Message:
    """Return the sentence that survival over a `span` of ages is higher in the first site."""
    one, other = sites
    values = {"first": span[0], "age": span[1], "one": one, "other": other, **_points(verdict)}
    if verdict.clear:
        clause = Message(
            'survival from {first:g} to {age:g} was higher in "{one}" than in "{other}", by '
            "{mean:.0f} percentage points ({lower:z.0f} to {upper:.0f}), in stationary populations",
            **values,
        )
        return sentences.stated(verdict, clause, wording)
    hint = Message("That is only a hint, as several comparisons were examined.")
    return Message(
        "In stationary populations, survival from {first:g} to {age:g} would differ by {mean:.0f} "
        'percentage points in favour of "{one}" ({lower:z.0f} to {upper:.0f}). {doubt}',
        doubt=hint if verdict.is_a_hint else Message("That may be chance."),
        **values,
    )


def _older(verdict: Verdict, sites: tuple[Text, Text], wording: Wording) -> Message:
    """Return the sentence that says that the adults of the first of `sites` died older."""
    one, other = sites
    clause = Message(
        'the adults of "{one}" died older than those of "{other}", by {mean:.0f} years on average '
        "({lower:z.0f} to {upper:.0f})",
        one=one,
        other=other,
        **_points(verdict),
    )
    return sentences.stated(verdict, clause, wording)


def _under_separate_bends(verdict: Verdict) -> Message:
    """Return the sentence on whether a difference holds if each site has its own drift."""
    if verdict.firm:
        return Message("This difference survives if each site has its own population and observer.")
    return Message(
        "This difference would not survive if each site had its own population and observer."
    )
