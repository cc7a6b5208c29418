"""What can be concluded of a site, or of several, in sentences that may be published."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from paleodem.core import checks
from paleodem.core.errors import PaleodemWarning, warning_line
from paleodem.core.language import ENGLISH, LANGUAGES, Language, Message, joined, setting
from paleodem.data.ages import AgeClasses
from paleodem.evidence.stages import StageEvidence
from paleodem.inference.problem import Problem
from paleodem.priors import named
from paleodem.questions import claims, life_table
from paleodem.questions.claims import Contrast, Verdict
from paleodem.rendering import sentences
from paleodem.rendering.table import Text
from paleodem.sampling.sample import Sample

# Of any false statement among those about the sites, or among those about their differences.
RISK = 0.1
_LEAST_SKELETONS = 10
# Sites are compared on survival to the class limit nearest to this: bones tell youth best.
_END_OF_YOUTH = 30
# With one indicator, more than this many add little.
_ENOUGH_FOR_ONE_INDICATOR = 50


@dataclass(frozen=True)
class Finding:
    kind: str
    text: Message
    values: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True, repr=False)
class Findings:
    """Prints as sentences. `warnings` are those that void the estimate."""

    items: Sequence[Finding]
    warnings: tuple[PaleodemWarning, ...] = ()

    def to_list(self, lang: str = "en") -> list[dict[str, object]]:
        """One dictionary a sentence, as in the JSON."""
        language = Language(checks.choice(lang, setting("lang"), LANGUAGES))
        return [{"kind": one.kind, **one.values, "text": language(one.text)} for one in self.items]

    def lines(self) -> list[Message]:
        return [*map(warning_line, self.warnings), *(one.text for one in self.items)]

    def __repr__(self) -> str:
        return "\n".join(map(ENGLISH, self.lines()))


def of_site(
    problem: Problem,
    sample: Sample,
    under_other_priors: Callable[[], Mapping[Message, Sample] | None],
    warnings: Sequence[PaleodemWarning],
    open_years: float | None = None,
    risk: float = RISK,
) -> Findings:
    if obstacle := _obstacle([problem], warnings):
        return obstacle
    standard = named.if_applicable("preindustrial", problem.classes)
    if standard is None:
        return Findings([Finding("inconclusive", sentences.NO_STANDARD)])
    if (others := under_other_priors()) is None:
        return Findings([Finding("inconclusive", sentences.UNCONFIRMED)])
    limits = problem.classes.limits()
    # The standard's mean age is its own, whatever is assumed of the site's last class.
    own_ages = life_table.ages_at_death(limits, life_table.usual_open_years(limits))
    first, asked = (
        limits[0],
        [
            replace(one, origin=float((one.weights if one.ages else own_ages) @ standard.mean))
            for one in _contrasts(problem.classes, open_years)
        ],
    )
    age, *ranges = claims.verdicts(asked, [sample, *others.values()], risk)
    found = []
    for one in claims.told(ranges):
        usual = one.contrast.origin
        text = [sentences.share(one, usual)]
        if cut := _as_survival(one.contrast, first):
            alive = usual if cut[1] > 0 else 1 - usual
            text.append(sentences.survival(first, cut[0], alive + cut[1] * one.mean, alive))
        found.append(Finding("share", joined(text, " "), _values(one) | {"standard": usual}))
    if not found and not age.clear:
        found.append(
            Finding("inconclusive", joined([sentences.like_standard(), _help(problem)], " "))
        )
    usual = age.contrast.origin
    values = _values(age) | {"standard": usual}
    method = [
        sentences.standard(standard.title),
        sentences.checked([problem.prior.title, *others], len(asked)),
    ]
    return Findings(
        [
            *found,
            Finding("mean_age", sentences.mean_age(age, first, usual), values),
            *(Finding("method", text) for text in method),
        ]
    )


def of_sites(
    problems: Mapping[str, Problem],
    samples: Mapping[str, Sample],
    under_other_priors: Callable[[], Mapping[Message, Sequence[Sample]] | None],
    titles: Mapping[str, Text],
    warnings: Sequence[PaleodemWarning],
) -> Findings:
    """Each later site against each earlier one."""
    enough = {name: one for name, one in problems.items() if one.evidence.aged >= _LEAST_SKELETONS}
    chosen = enough if len(enough) > 1 else problems
    if obstacle := _obstacle(list(chosen.values()), warnings):
        return obstacle
    if (others := under_other_priors()) is None:
        return Findings([Finding("inconclusive", sentences.UNCONFIRMED)])
    problem, pairs = next(iter(chosen.values())), list(combinations(chosen, 2))
    by_prior = [samples, *(dict(zip(problems, one, strict=True)) for one in others.values())]
    # Two sites tell less than one against a fixed standard, so only two questions are asked.
    start, found = problem.classes.limits()[0], list[Finding]()
    age, *ranges = _contrasts(problem.classes, None)
    cuts = [
        (abs(cut[0] - _END_OF_YOUTH), one) for one in ranges if (cut := _as_survival(one, start))
    ]
    asked = [age, min(cuts, key=lambda pair: pair[0])[1]]
    for second, first in pairs:
        gaps = [
            Sample(one[first].values - one[second].values, one[first].weights) for one in by_prior
        ]
        verdicts = claims.verdicts(asked, gaps, RISK / len(pairs))
        told = _differences(verdicts, start, titles[first], titles[second])
        found += [replace(f, values={"first": first, "second": second, **f.values}) for f in told]
    method = sentences.checked([problem.prior.title, *others], len(asked) * len(pairs))
    return Findings([*found, Finding("method", method)])


def _differences(
    verdicts: Sequence[Verdict], start: float, first: Text, second: Text
) -> Iterator[Finding]:
    def in_order(gap: float) -> tuple[Text, Text]:
        return (first, second) if gap > 0 else (second, first)

    age, young = verdicts
    limit, sign = _as_survival(young.contrast, start) or (start, 1)
    if not (age.clear or young.clear):
        yield Finding("inconclusive", sentences.alike(second, first))
    text = sentences.higher_survival(young, (start, limit), *in_order(sign * young.mean))
    yield Finding("survival", text, _values(young)) if young.clear else Finding("estimate", text)
    if age.clear:
        yield Finding("mean_age", sentences.older(age, *in_order(age.mean)), _values(age))


def _obstacle(problems: Sequence[Problem], warnings: Sequence[PaleodemWarning]) -> Findings | None:
    if voiding := tuple(warning for warning in warnings if warning.voids):
        return Findings([Finding("void", sentences.VOID)], voiding)
    if (fewest := min(problem.evidence.aged for problem in problems)) < _LEAST_SKELETONS:
        text = joined([sentences.too_few(round(fewest, 6)), sentences.MORE_SKELETONS], " ")
        return Findings([Finding("inconclusive", text)])
    if problems[0].classes.ages is None:
        return Findings([Finding("inconclusive", sentences.NO_LIMITS)])
    return None


def _contrasts(classes: AgeClasses, open_years: float | None) -> list[Contrast]:
    years = life_table.open_years_of(classes) if open_years is None else open_years
    return claims.contrasts(classes.limits(), life_table.ages_at_death(classes.limits(), years))


def _as_survival(contrast: Contrast, first: float) -> tuple[float, int] | None:
    """If a range is all the deaths after an age (+1) or before it (-1): that age, and which."""
    assert contrast.ages is not None
    low, high = contrast.ages
    return (low, 1) if high is None else (high, -1) if low == first else None


def _values(verdict: Verdict) -> dict[str, object]:
    side = "above" if verdict.mean > 0 else "below"
    claim: dict[str, object] = {"ages": verdict.contrast.ages, "direction": side}
    if verdict.contrast.ages is None:
        claim = {"side": side if verdict.clear else None}
    ends = np.add(verdict.contrast.origin, [verdict.mean, verdict.lower, verdict.upper]).tolist()
    return claim | {
        "probability": min(1, verdict.probability),
        **dict(zip(("mean", "lower", "upper"), ends, strict=True)),
    }


def _help(problem: Problem) -> Message:
    stages = problem.evidence.find(StageEvidence)
    large = stages and stages.size >= _ENOUGH_FOR_ONE_INDICATOR
    return sentences.MORE_TRAITS if large else sentences.MORE_SKELETONS
