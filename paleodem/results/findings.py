"""What can be concluded of a site, or of several, in sentences that may be published."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

from paleodem.core import checks
from paleodem.core.errors import PaleodemWarning, warning_line
from paleodem.core.language import ENGLISH, LANGUAGES, Language, Message, joined, setting
from paleodem.data.ages import AgeClasses
from paleodem.evidence.skeletons import SkeletonEvidence
from paleodem.evidence.stages import StageEvidence
from paleodem.inference.problem import Problem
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
    # Whether it states something that holds under the drift too.
    firm: bool = False


@dataclass(frozen=True, repr=False)
class Findings:
    """Prints as sentences. `warnings` are those that void the estimate."""

    items: Sequence[Finding]
    warnings: tuple[PaleodemWarning, ...] = ()

    def to_list(self, lang: str = "en") -> list[dict[str, object]]:
        """One dictionary a sentence, as in the JSON."""
        language = Language(checks.choice(lang, setting("lang"), LANGUAGES))
        return [
            {"kind": one.kind, **one.values, "firm": one.firm, "text": language(one.text)}
            for one in self.items
        ]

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
    if (standard := problem.standard) is None:
        return Findings([Finding("inconclusive", sentences.NO_STANDARD)])
    if (others := under_other_priors()) is None:
        return Findings([Finding("inconclusive", sentences.UNCONFIRMED)])
    limits = problem.classes.limits()
    # The standard's mean age is its own, whatever is assumed of the site's last class.
    own_ages = life_table.ages_at_death(limits, life_table.usual_open_years(limits))
    asked = [
        replace(one, origin=float((one.weights if one.ages else own_ages) @ standard.mean))
        for one in _contrasts(problem.classes, open_years)
    ]
    first, samples = limits[0], [sample, *others.values()]
    verdicts = claims.verdicts(asked, samples, risk, _bent(problem, samples))
    age, *ranges = (one.as_told() for one in verdicts)
    found = []
    for one in claims.told(ranges):
        usual, text = one.contrast.origin, [sentences.share(one)]
        if cut := _as_survival(one.contrast, first):
            alive = usual if cut[1] > 0 else 1 - usual
            text.append(sentences.survival(first, cut[0], alive + cut[1] * one.mean, alive))
        found.append(_finding("share", joined(text, " "), one, standard=usual))
    if not found and not age.clear:
        text = [sentences.like_standard(age.is_a_hint), _help(problem)]
        found.append(Finding("inconclusive", joined(text, " ")))
    method = [
        sentences.standard(standard.title),
        sentences.checked([problem.prior.title, *others]),
        sentences.drift(problem.drift.size),
    ]
    return Findings(
        [
            *found,
            _finding("mean_age", sentences.mean_age(age, first), age, standard=age.contrast.origin),
            *(Finding("method", text) for text in method),
        ]
    )


def _bent(problem: Problem, samples: Sequence[Sample]) -> list[Sample]:
    return [problem.with_drift(claims.thinned(one)) for one in samples if problem.drift.size]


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
    plain = {
        name: [samples[name], *(each[rank] for each in others.values())]
        for rank, name in enumerate(problems)
    }
    bent = {name: _bent(one, plain[name]) for name, one in chosen.items()}
    # Two sites tell less than one against a fixed standard, so only two questions are asked.
    start, found = problem.classes.limits()[0], list[Finding]()
    age, *ranges = _contrasts(problem.classes, None)
    cuts = [
        (abs(cut[0] - _END_OF_YOUTH), one) for one in ranges if (cut := _as_survival(one, start))
    ]
    asked = [age, min(cuts, key=lambda pair: pair[0])[1]]
    for second, first in pairs:
        gaps, bent_gaps = (_less(some[first], some[second]) for some in (plain, bent))
        verdicts = claims.verdicts(asked, gaps, RISK / len(pairs), bent_gaps)
        apart = bool(bent_gaps) and chosen[first].drift.inventory != chosen[second].drift.inventory
        told = _differences(verdicts, start, titles[first], titles[second], apart)
        found += [replace(f, values={"first": first, "second": second, **f.values}) for f in told]
    if len({one.drift.inventory for one in chosen.values()}) < len(chosen):
        found.append(Finding("caution", sentences.GROUPS))
    method = [
        sentences.checked([problem.prior.title, *others]),
        sentences.drift(problem.drift.size),
    ]
    return Findings([*found, *(Finding("method", text) for text in method)])


def _less(first: Sequence[Sample], second: Sequence[Sample]) -> list[Sample]:
    return [Sample(a.values - b.values, a.weights) for a, b in zip(first, second, strict=True)]


def _differences(
    verdicts: Sequence[Verdict], start: float, first: Text, second: Text, apart: bool
) -> Iterator[Finding]:
    """`apart` if each site has a bend of its own."""

    def in_order(gap: float) -> tuple[Text, Text]:
        return (first, second) if gap > 0 else (second, first)

    def stated(kind: str, text: Message, verdict: Verdict) -> Finding:
        texts = [text, *[sentences.under_separate_bends(verdict)] * apart]
        return _finding(kind, joined(texts, " "), verdict)

    age, young = (one.as_told() for one in verdicts)
    limit, sign = _as_survival(young.contrast, start) or (start, 1)
    if not (age.clear or young.clear):
        hinted = age.is_a_hint or young.is_a_hint
        yield Finding("inconclusive", sentences.alike(second, first, hinted))
    text = sentences.higher_survival(young, (start, limit), *in_order(sign * young.mean))
    yield stated("survival", text, young) if young.clear else Finding("estimate", text)
    if age.clear:
        yield stated("mean_age", sentences.older(age, *in_order(age.mean)), age)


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
    return claims.contrasts(classes.limits(), life_table.class_ages(classes, open_years))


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
