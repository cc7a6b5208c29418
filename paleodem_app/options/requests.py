"""The one way from settings, under the library's names, to a request."""

from collections.abc import Mapping
from typing import Any

from paleodem.core import checks
from paleodem.core.arrays import Floats
from paleodem.core.errors import InputError
from paleodem.core.language import setting
from paleodem.data.ages import AgeClasses
from paleodem.evidence.references import are_several
from paleodem.inference.planning import checked_merge
from paleodem.inference.request import USUAL_PRIOR, PriorChoice, Request, Variations
from paleodem_app.options import data_options
from paleodem_app.options.lists import list_or_name, typed_list
from paleodem_app.options.parser import flag

_AS_TYPED = (
    *("reference", "reduction", "draws", "seed", "sampler", "pseudo_count"),
    *("open_years", "drift", "years_in_use", "from_age"),
)


def request(given: Mapping[str, Any], usual_prior: str | None = USUAL_PRIOR) -> Request:
    """A setting that is absent, or None, has the library's default."""
    given = {name: value for name, value in given.items() if value is not None}
    if isinstance(several := given.get("reference"), list) and are_several(several):
        distinct = list(dict.fromkeys(several))
        given["reference"] = distinct if distinct[1:] else distinct[0]
    if given.keys() >= {"prior", "candidates"}:
        raise InputError("Give `prior` or `candidates`, not both.")
    prior = PriorChoice(
        list_or_name(given.get("prior", usual_prior)),
        given.get("candidates"),
        typed_list(given.get("scale")),
        given.get("concentration"),
        typed_list(given.get("smoothing")),
        list_or_name(given.get("mix")),
        given.get("mix_probability"),
    )
    variations = Variations(typed_list(given.get("priors")), typed_list(given.get("reductions")))
    varied = given.get("sensitivity") or given.keys() & {"priors", "reductions"}
    return Request(
        [list_or_name(site) for site in (given.get("site"), *given.get("versus", ()))],
        ages=typed_list(given.get("ages")),
        prior=prior,
        reading=data_options.reading(given),
        variations=variations if varied else None,
        **{name: given[name] for name in _AS_TYPED if name in given},
    )


def merge(given: Mapping[str, Any], classes: AgeClasses) -> Floats | None:
    if given.get("merge") is None:
        return None
    own = classes.limits()
    try:
        return checked_merge(classes, typed_list(given["merge"]))
    except InputError:
        raise InputError(
            "`merge`: give {first:g}, then some of the other limits of the classes: {own}.",
            first=own[0],
            own=checks.listed(own[1:]),
        ) from None


def joint(given: Mapping[str, Any], classes: AgeClasses) -> tuple[int, int] | None:
    if given.get("joint") is None:
        return None
    where, count = setting("joint"), len(classes)
    pair = [checks.whole_number(one, where, 1, count) for one in typed_list(given["joint"])]
    if len(pair) != 2 or pair[0] == pair[1]:
        raise InputError("`joint`: give the numbers of two different classes, such as 1,2.")
    return pair[0] - 1, pair[1] - 1


def refuse_without(given: Mapping[str, Any], needed: str, *names: str) -> None:
    if needed not in given and (idle := given.keys() & names):
        raise InputError(
            "{flag} applies only with {needed}. Add that, or leave it out.",
            flag=flag(min(idle)),
            needed=flag(needed),
        )
