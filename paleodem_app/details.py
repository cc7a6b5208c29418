"""The further questions, as the command and the scripts put them to a posterior."""

from typing import Any

from paleodem.errors import PaleodemWarning
from paleodem.language import Message
from paleodem.posterior import Posterior, internals
from paleodem.questions.fit_check import age_table
from paleodem.text_table import Table

SWITCH = Message("add the life table, the age of a skeleton by stage, and the checks")
OPEN_YEARS = Message("years lived on average in the open class, for the life table")
PSEUDO_COUNT = Message("what is added to each cell of the reference (1, as published)")


def _has_one_indicator(posterior: Posterior) -> bool:
    return internals(posterior)[0].patterns is None


def misfit(posterior: Posterior) -> tuple[PaleodemWarning, ...]:
    """A warning, if the site does not fit the reference."""
    return posterior.check_fit().warnings if _has_one_indicator(posterior) else ()


def tables(posterior: Posterior, open_years: Any) -> list[Table]:
    found = [] if posterior.reference.ages is None else posterior.life_table(open_years).tables()
    if _has_one_indicator(posterior):
        found += [age_table(posterior.age_given_stage()), *posterior.check_fit().tables()]
    return found + posterior.learning().tables()


def content(posterior: Posterior, open_years: Any) -> dict[str, object]:
    learnt = posterior.learning()
    found: dict[str, object] = {"learning": {"shift": learnt.shift, "sd_ratio": learnt.sd_ratio}}
    if posterior.reference.ages is not None:
        found["life_table"] = posterior.life_table(open_years).description()
    if _has_one_indicator(posterior):
        check = posterior.check_fit()
        found["age_given_stage"] = {
            stage: one.description() for stage, one in posterior.age_given_stage().items()
        }
        found["fit"] = {"p_value": check.p_value, "predicted": check.predicted.description()}
    return found
