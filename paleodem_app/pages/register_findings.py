"""What is said, in plain words, of a register's mortality."""

from paleodem.core.language import Message
from paleodem.core.version import VERSION
from paleodem.registers.mortality import Mortality
from paleodem_app.pages.report import Report

_CITATION = (
    "Villavicencio, F., Missov, T. I. & Colchero, F. (2016). Bayesian inference to estimate "
    "mortality from incomplete historical data. Population Association of America Annual Meeting."
)


def conclusions(mortality: Mortality) -> list[Message]:
    found = Message(
        "Life expectancy at 15 is {mean:.1f} years, and with 95% probability between {lower:.1f} "
        "and {upper:.1f}. Report it and the survival curve, rather than a and b, which offset "
        "each other.",
        **mortality.e15._asdict(),
    )
    caveat = Message(
        "This assumes the stated ages at marriage, births equally likely within their bounds, and "
        "sightings unrelated to survival. Where the bounds come from children's marriages, those "
        "who died young are seen less often, so life expectancy is overstated. The intervals do "
        "not cover an error in these assumptions."
    )
    return [found] if mortality.register.is_exact else [found, caveat]


def settings(mortality: Mortality) -> list[Message]:
    shape, scale = mortality.marriage_gamma
    priors = {
        name: "{:g} ; {:g}".format(*pair) for name, pair in mortality.priors.description().items()
    }
    used = Message(
        "Age at marriage: 15 plus a Gamma of shape {shape:g} and scale {scale:g} (mean age "
        "{mean:.1f}). Priors: a log-normal ({a}); b normal ({b}) and c normal ({c}), cut at 0.",
        shape=shape,
        scale=scale,
        mean=15 + shape * scale,
        **priors,
    )
    return [used, mortality.precision()]


def describe(report: Report, mortality: Mortality) -> None:
    report.title = Message("Adult mortality: {name}", name=mortality.register.name)
    report.inputs = mortality.register.tables()
    report.citations = (_CITATION,)
    method = Message(
        "Gompertz-Makeham mortality, truncated at marriage, was estimated with paleodem {version}, "
        "under the model of Villavicencio, Missov and Colchero (2016). The unknown dates were "
        "integrated out of the likelihood, rather than sampled as in that paper.",
        version=VERSION,
    )
    report.method = [method, *settings(mortality)]
