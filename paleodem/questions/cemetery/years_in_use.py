"""How long each site served as a cemetery, from which the number of its living follows."""

import re
from collections.abc import Mapping

from paleodem.core import checks, labels
from paleodem.core.errors import InputError, Remedy
from paleodem.core.language import Advice, Message, setting
from paleodem.evidence.base import Evidence
from paleodem.evidence.ranges import RangeEvidence
from paleodem.reading.words import sexes

_SETTING = setting("years_in_use")
# The unit that may follow a number, as in "200 ans".
_UNIT = re.compile(r"(?<=\d)\s*(?:ans?|ann[ée]es?|years?|yrs?|jahren?|años)(?=\s*(?:[,;]|$))", re.I)


def checked(value: object, evidence: Evidence) -> float | None:
    """Return one site's years in use, or None. Refuse them if the site has no ranges of age."""
    if value is None:
        return None
    if evidence.find(RangeEvidence) is None:
        raise InputError(
            "`years_in_use` gives the number of the living, which needs both the children and the "
            "adults. {advice}",
            advice=Advice(
                "Give those who have no score an `age_range`, or leave it out.",
                "Write the ages of those who have no score in a column, and give it the role "
                "“age” in the codebook. Or leave the years of use empty.",
            ),
        )
    if isinstance(value, str):
        value = _UNIT.sub("", value)
    return checks.number_between(value, _SETTING, 1, 10_000)


def by_site(years_in_use: object, sites: Mapping[str, Evidence]) -> dict[str, float | None]:
    """Return the years in use by the name of the site, from a number or "early=100,late=150"."""
    if isinstance(years_in_use, str) and "=" in years_in_use:
        years_in_use = _by_name(years_in_use)
    if not isinstance(years_in_use, Mapping):
        years = checked(years_in_use, next(iter(sites.values())))
        if years and len(sites) > 1 and not all(map(_is_one_of_the_sexes, sites.values())):
            raise _whose_years(years, list(sites))
        return dict.fromkeys(sites, years)
    if "" in sites:
        raise InputError(
            "`years_in_use`: there is only one site, so give only its number of years."
        )
    names, years_by_site = {labels.folded(name): name for name in sites}, {}
    for name, value in years_in_use.items():
        site = names.get(labels.folded(str(name))) or checks.choice(name, _SETTING, list(sites))
        try:
            years_by_site[site] = checked(value, sites[site])
        except InputError as error:
            raise InputError("{where}: {cause}", where=site, cause=error.message) from None
    return years_by_site


def _by_name(text: str) -> dict[str, str]:
    """Return the years as text by the name of the site, from "early=100,late=150".

    A name may hold a comma and a number a decimal comma, so only a number ends a term.
    """
    text = _UNIT.sub("", text)
    terms = re.findall(
        r"\s*([^=]+?)\s*=\s*(\d[\d ]*(?:[.,]\d+(?=\s*(?:[,;]|$)))?)\s*(?:[,;]|$)", text
    )
    if len(terms) != text.count("=") or len(dict(terms)) < len(terms):
        raise InputError(
            "`years_in_use`: name each site once with its years, as in early=100,late=150, not "
            '"{text}".',
            text=checks.shown(text),
        )
    return dict(terms)


def _is_one_of_the_sexes(evidence: Evidence) -> bool:
    """Return whether a site is a group made by sex: such groups lived in the same years."""
    account = evidence.site.account
    return bool(account and any(map(sexes.is_heading, account.columns.get("group", ()))))


def _whose_years(years: float, names: list[str]) -> InputError:
    """Return the error for one number of years given for several sites, with two remedies."""

    def for_each(value: float) -> str:
        return ",".join(f"{name}={value:g}" for name in names)

    share = round(years / len(names), 1)
    in_turn = Message("They follow one another, for {years:g} years each", years=share)
    at_once = Message("Each served for all {years:g} years", years=years)
    return InputError(
        "`years_in_use` is one number, but there are {count} sites or groups, and each one's "
        "population depends on its own years. Give each its own, as in {example}.",
        count=len(names),
        example=for_each(share),
    ).offering(
        Remedy(in_turn, "years_in_use", for_each(share)),
        Remedy(at_once, "years_in_use", for_each(years)),
    )
