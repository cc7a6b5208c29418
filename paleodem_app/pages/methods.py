"""The paragraph of methods, for a paper."""

from collections.abc import Sequence

from paleodem.core.language import Message, Plural, joined
from paleodem.data.counts import Named
from paleodem.reading import bundled
from paleodem.rendering import estimate_tables, names
from paleodem.rendering.table import Text
from paleodem.results.posterior import Posterior, internals, is_void
from paleodem_app.output.additions import Additions

TOGETHER = Message(
    "To be compared, the sites were estimated together, so that they share the error of their "
    "reference."
)


def of_estimates(posteriors: Sequence[Posterior], kinds: Sequence[Additions]) -> list[Message]:
    """Of sites that share their reference and their settings. It ends on the computation."""
    problems, runs = zip(*map(internals, posteriors), strict=True)
    first, size = problems[0], sum(map(estimate_tables.size, problems))
    found: list[Message] = [
        Plural(
            "We estimated the age at death of {size:.10g} skeleton.",
            "We estimated the ages at death of {size:.10g} skeletons.",
            size,
            size=size,
        )
    ]
    if selection := names.selection(first.site):
        found.append(
            Message('Only the skeletons with "{selection}" were kept.', selection=selection)
        )
    if references := first.evidence.references:
        cited = joined(list(map(_cited, references)), " / ")
        found.append(Message("The scores were set against this reference: {names}.", names=cited))
    found += [text for kind in kinds for text in kind.method()]
    found.append(Message('The prior on the age structure was "{title}".', title=first.prior.title))
    if first.drift.size:
        found.append(
            Message(
                "To allow for another population and observer, the ages of each draw were bent at "
                "random, by a drift of size {size:g}.",
                size=first.drift.size,
            )
        )
    if any(map(is_void, posteriors)):
        found.append(Message("A check of the estimate failed, so its adult ages are unreliable."))
    precision = Message(
        "Intervals are 90% credible intervals. With {draws} draws and the seed {seed}, the Monte "
        "Carlo error of the shares was at most {error:.2g}.",
        draws=runs[0].draws,
        seed=first.seed,
        error=max(run.mcse.max() for run in runs),
    )
    return [*found, precision]


def _cited(reference: Named) -> Text:
    name = bundled.name_of(reference)
    if (entry := bundled.references().get(name) or bundled.models().get(name)) is None:
        return names.of_reference(reference)
    return Message("{name} ({title})", name=entry.title, title=Message(entry.source))
