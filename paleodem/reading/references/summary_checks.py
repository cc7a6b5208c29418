"""The mistakes that are made in copying a paper's table, and the tables that cannot serve."""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

import numpy as np

from paleodem.core import checks, labels
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Advice, Message
from paleodem.data.counts import check_stage_count, check_total
from paleodem.data.summary import Moments, Transitions

# A fall of the mean age, in standard errors, that chance does not explain.
CLEAR_FALL = 2.5
# No indicator tells the age of those over 40 to within this share of it.
_MIDDLE_AGE, _LEAST_SPREAD = 40, 0.08
# Ages that are spread evenly between two means have an SD of 0.29 of the gap.
_LEAST_SHARE_OF_A_GAP = 0.15
_LEAST_FOR_AN_SD = 5
# The natural logarithm of an age that nobody reaches.
LARGEST_LN = 6

_WITHOUT_N = Message(
    "Means and SDs cannot serve without n, the number of individuals in each stage. They depend on "
    "the ages of the paper's collection, which only n can take out: without it the error is up to "
    'five times as large. Add a column "n". A paper that gives ages of transition will do too, '
    'under the headings "from", "to", "mean" and "sd".'
)


def _refusal(where: Message, cause: Message) -> InputError:
    return InputError("{where}: {cause}", where=where, cause=cause)


def lacking_columns(roles: Collection[str], where: Message) -> tuple[list[str], InputError]:
    """Return the roles that a paper's table needs and lacks, and the error to raise if any."""
    by_stage = not ("from" in roles or "to" in roles)
    needed = ["stage", "n", "mean", "sd"] if by_stage else ["from", "to", "mean", "sd"]
    if by_stage and "se" in roles:
        needed.remove("sd")
    lacking = [role for role in needed if role not in roles]
    if "mean" not in roles and "sd" not in roles:
        return lacking, InputError(
            "{where}: ranges of age by stage cannot be a reference, as they do not say how likely "
            "each stage is at each age. Give the n, mean and SD of each stage, or the ages of "
            "transition. Failing those, write each skeleton's range in the site, {advice}. Such "
            "ranges copy the ages of the paper's collection, and the intervals do not allow for "
            "that.",
            advice=Advice(
                "and name that column with `age_range`",
                "and give that column the role “age” in the codebook",
            ),
            where=where,
        )
    if lacking == ["n"]:
        return lacking, _refusal(where, _WITHOUT_N)
    return lacking, InputError(
        '{where}: a summary needs the headings "stage", "n", "mean" and "sd", and a table of '
        'transitions "from", "to", "mean" and "sd". Add the columns that it lacks.',
        where=where,
    )


def check_stage(stage: str, n: float, mean: float, sd: float, where: Message) -> None:
    """Refuse a stage whose n, mean age or SD is missing."""
    if math.isnan(n):
        raise _refusal(where, _WITHOUT_N)
    if not stage or (n and math.isnan(mean)) or (n > 2 and math.isnan(sd)):
        raise InputError(
            "{where}: give the stage, its n, its mean age and its SD. Only a stage of one or two "
            "individuals can do without an SD.",
            where=where,
        )


def check_labels(names: Sequence[str], uses: Sequence[int], where: Message) -> None:
    """Refuse stage labels that repeat, skip a number, or look like transitions.

    `uses` counts the rows of each label. Only a label such as 1-2 may have several, which are
    merged.
    """
    for name, count in zip(names, uses, strict=True):
        if count > 1 and not (labels.bounds(name) or len(labels.parts(name)) > 1):
            raise InputError(
                '{where}: the stage "{name}" has several rows. Correct it, or tell them apart with '
                'a column "indicator" or "sex".',
                where=where,
                name=checks.shown(name),
            )
    check_stage_count(len(names), where, least=2)
    values = [labels.value(name) for name in names]
    spans = [
        labels.bounds(name) if value is None else (value, value)
        for name, value in zip(names, values, strict=True)
    ]
    ends = sorted(span for span in spans if span)
    steps = [later[0] - earlier[1] for earlier, later in pairwise(ends)]
    if len(ends) < len(names):
        return
    if not any(steps) and all(upper == lower + 1 for lower, upper in ends):
        raise InputError(
            '{where}: the stages {names} look like transitions. Write them in two columns, "from" '
            'and "to".',
            where=where,
            names=checks.shown(", ".join(names)),
        )
    if 2 in steps and set(steps) == {1, 2} and 2 * steps.count(1) >= len(steps):
        raise InputError(
            "{where}: stage {stage:g} is missing. Add its row, with an n of 0 if the paper has "
            "nobody in it.",
            where=where,
            stage=ends[steps.index(2)][1] + 1,
        )


def check_moments(stages: Sequence[str], printed: Moments, where: Message) -> Iterator[DataWarning]:
    """Yield a warning for each slight fall of the mean age from one stage to the next.

    A clear fall is refused, and so are SDs that look like standard errors, and values of n that
    look like shares.
    """
    check_total(printed.n, where)
    seen = np.flatnonzero(printed.n > 0)
    n, mean, sd = printed.n[seen], printed.mean[seen], printed.sd[seen]
    if len(seen) < 2 or np.isnan(sd).all():
        raise InputError("{where}: give at least two stages with their SDs.", where=where)
    if _are_standard_errors(n, mean, sd):
        raise InputError(
            "{where}: these SDs are too small to be the spread of ages within a stage. They look "
            'like standard errors: if so, head their column "se", and they will be converted.',
            where=where,
        )
    if np.isclose(n.sum(), [1, 100], rtol=0.02).any() and (2 * n % 1).any():
        raise InputError(
            "{where}: the values of n look like shares. Give the numbers of individuals.",
            where=where,
        )
    # The SD of a few individuals may be far too small.
    squares = np.where(n < _LEAST_FOR_AN_SD, np.fmax(sd, np.nanmedian(sd)), sd) ** 2 / n
    falls = -np.diff(mean) / np.sqrt(np.nan_to_num(squares[1:] + squares[:-1]) + 1e-12)
    for place in np.flatnonzero(falls > 0):
        fall = _fall([stages[at] for at in seen[place : place + 2]], mean[place:], where)
        if falls[place] > CLEAR_FALL:
            raise InputError(fall)
        yield DataWarning(fall)


def _fall(stages: Sequence[str], ages: Floats, where: Message) -> Message:
    return Message(
        "{where}: the mean age falls from {earlier:.3g} in stage {first} to {later:.3g} in stage "
        "{second}. Check that two rows are not swapped. If the paper says so, you can merge the "
        'two by giving both rows the stage "{first}+{second}".',
        where=where,
        first=stages[0],
        second=stages[1],
        earlier=ages[0],
        later=ages[1],
    )


def _are_standard_errors(n: Floats, mean: Floats, sd: Floats) -> bool:
    """Return whether the SDs of the stages are too small to be the spread of their ages."""
    enough = (n >= _LEAST_FOR_AN_SD) & (sd > 0)
    if (old := enough & (mean > _MIDDLE_AGE)).any():
        return bool(np.average((sd / mean)[old], weights=n[old]) < _LEAST_SPREAD)
    gaps = np.abs(np.gradient(mean))[enough]
    return bool(enough.any() and 2 * (sd[enough] < _LEAST_SHARE_OF_A_GAP * gaps).sum() > len(gaps))


def check_transition(stages: Sequence[str], mean: float, sd: float, where: Message) -> None:
    """Refuse a transition that lacks one of its stages, its mean age, or an SD above 0."""
    if not all(stages) or math.isnan(mean) or not sd > 0:
        raise InputError(
            "{where}: give the two stages, the mean age of transition, and an SD above 0.",
            where=where,
        )


def scale_in_doubt(mean: Collection[float], sd: Collection[float], where: Message) -> InputError:
    """Return the error for ages of transition whose values do not suit their stated scale."""
    return InputError(
        "{where}: the scale of these transitions is in doubt (means from {least:g} to "
        "{most:g}, SDs up to {sd:g}). Are they years, or logarithms? Say so in the headings: "
        '"mean (years)" and "sd (years)", "ln mean" and "ln sd" for natural logarithms, or '
        '"log10 mean" and "log10 sd".',
        where=where,
        least=min(mean),
        most=max(mean),
        sd=max(sd),
    )


def check_transitions(
    stages: Sequence[str], printed: Transitions, where: Message
) -> Iterator[DataWarning]:
    """Yield a warning if a paper's table of transitions gives no sample size.

    Ages that do not rise are refused, and so are SDs that look like standard errors.
    """
    if printed.in_logs and printed.mean.max() > LARGEST_LN:
        raise scale_in_doubt(printed.mean.tolist(), printed.sd.tolist(), where)
    ages = printed.medians
    if (falls := np.diff(ages) <= 0).any():
        place = int(falls.argmax())
        raise InputError(
            "{where}: stage {second} is entered at {earlier:.3g} years, and left at {later:.3g}. "
            "Check that two rows are not swapped.",
            where=where,
            second=stages[place + 1],
            earlier=ages[place],
            later=ages[place + 1],
        )
    spread = printed.sd / (1 if printed.in_logs else np.maximum(ages, 1))
    if (old := ages > _MIDDLE_AGE).any() and spread[old].mean() < _LEAST_SPREAD:
        raise InputError(
            "{where}: these SDs are too small to be the spread of the age of transition. They look "
            "like the standard errors of the means: give the paper's SDs.",
            where=where,
        )
    if printed.n is None:
        yield DataWarning(
            "{where}: no n is given, so the paper is taken to rest on a modest sample of {count} "
            'individuals. If you know its size, add it in a column "n".',
            where=where,
            count=printed.people,
        )
