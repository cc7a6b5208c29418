"""What a user asks for. The command, the page, the scripts and the library all build one."""

from collections.abc import Mapping
from functools import cached_property
from numbers import Real
from typing import Any

from paleodem.core import checks
from paleodem.core.errors import InputError
from paleodem.core.language import setting
from paleodem.evidence.base import Evidence, UserInput
from paleodem.evidence.references import are_several
from paleodem.priors import named
from paleodem.priors.base import Prior
from paleodem.reading import options
from paleodem.reading.options import ReadOptions
from paleodem.reading.typed import typed_value
from paleodem.settings.table import ESTIMATE_SETTINGS, USUAL_PRIOR, Settings

# The arguments of `make_prior` that adjust a prior.
ADJUSTMENTS = ("scale", "concentration", "smoothing", "mix", "mix_probability")


class Request(Settings):
    """The value of every setting of an estimate, before any file is read."""

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Request":
        """Return the request for these settings, which may be typed text. None means not given."""
        checks.known_keywords(given, ESTIMATE_SETTINGS)
        values = {
            name: typed_value(name, value) for name, value in given.items() if value is not None
        }
        if values.keys() >= {"prior", "candidates"}:
            raise InputError("Give `prior` or `candidates`, not both.")
        if are_several(references := values.get("reference", ())) and all(
            isinstance(name, str) for name in references
        ):
            distinct = list(dict.fromkeys(references))
            values["reference"] = distinct if len(distinct) > 1 else distinct[0]
        return cls(**values)

    @cached_property
    def reading(self) -> ReadOptions:
        """The settings that say how to read the files."""
        return ReadOptions.of(**{name: getattr(self, name) for name in options.NAMES})

    @property
    def user_input(self) -> UserInput:
        """The data that the request names, with the way to read them."""
        if isinstance(self.site, Mapping):
            sources = list(self.site.values())
            if any(isinstance(source, Real) for source in sources):
                raise InputError(
                    "{where}: a dictionary gives several sites, by name. For the counts of one "
                    "site by stage, give a list, or pandas.Series(counts).",
                    where=setting("site"),
                )
        else:
            sources = [self.site]
        sites = checks.items([*sources, *self.versus], setting("site"))
        return UserInput(sites, self.reference, self.ages, self.reading, self.from_age)

    @property
    def varies_settings(self) -> bool:
        """Whether a sensitivity analysis was asked for."""
        return self.sensitivity or self.priors is not None or self.reductions is not None

    @property
    def prints_details(self) -> bool:
        """Whether to print the optional results: life table, age by stage, and checks.

        They are printed if `details` is set, or if `open_years` is given, since that setting is for
        the life table.
        """
        return self.details or self.open_years is not None

    def prior_for(self, evidence: Evidence, sex: str | None) -> Prior:
        """Return the prior for this evidence. `sex` is that of all the sites, if they have one."""
        prior, classes = self.prior, evidence.classes
        if self.candidates is not None:
            prior = named.candidates_for(self.candidates, classes)
        elif prior is USUAL_PRIOR:
            prior = evidence.usual_prior
            if prior == "preindustrial":
                prior = named.usual_name(sex)
        elif prior is None:
            prior = named.usual_prior(classes)
        return named.for_classes(
            prior, classes, **{name: getattr(self, name) for name in ADJUSTMENTS}
        )
