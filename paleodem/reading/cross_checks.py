"""Checks of a site and a reference once they are read, each alone and against the other."""

from collections.abc import Iterator, Sequence

import numpy as np

from paleodem.core import labels
from paleodem.core.arrays import Floats
from paleodem.core.errors import DataWarning, InputError
from paleodem.core.language import Advice, Message, Plural, setting
from paleodem.data.account import INDIVIDUALS
from paleodem.data.counts import Named
from paleodem.data.reference import Reference
from paleodem.data.site import Site, stage_labels
from paleodem.reading.options import ReadOptions
from paleodem.reading.words import headings


def site_warnings(site: Site) -> Iterator[DataWarning]:
    """Yield a warning if a site's counts by stage look like shares."""
    if not (site.account and site.account.content == INDIVIDUALS):
        yield from _shares(site.counts[:, None], "site", (1, 100) if site.account else (1,))


def reference_warnings(table: Reference) -> Iterator[DataWarning]:
    """Yield warnings of a reference's empty age classes, and of counts that look like shares."""
    totals = table.counts.sum(axis=0)
    if not totals.all():
        yield DataWarning(
            Plural(
                "`reference` has an empty column for class {labels}: nothing is known of "
                "the stages at that age, so its estimate is unreliable. Merge it with a "
                "neighbouring class.",
                "`reference` has empty columns for classes {labels}: nothing is known of "
                "the stages at those ages, so their estimates are unreliable. Merge them "
                "with neighbouring classes.",
                int((totals == 0).sum()),
                labels=", ".join(np.array(table.classes)[totals == 0]),
            )
        )
    if table.account:
        for lines in (table.counts, table.counts.T):
            yield from _shares(lines, "reference", (1, 100))


def _shares(columns: Floats, name: str, wholes: tuple[int, ...]) -> Iterator[DataWarning]:
    """Yield a warning if fractional counts add up, in every column, to one of `wholes`.

    In-between scores make halves and thirds, so only other fractions are a sign of shares.
    """
    totals, sixths = columns.sum(axis=0), 6 * columns
    odd = np.abs(sixths - sixths.round()).max() > 0.05
    if odd and any(np.allclose(totals, whole, rtol=0.02) for whole in wholes):
        yield DataWarning(
            "The counts of {name} add up to {total:.3g}, so they may be shares. The precision of "
            "an estimate depends on the number of individuals: give that.",
            name=setting(name),
            total=totals[0],
        ).voiding()


def unseen_stage_warnings(site: Site, table: Reference) -> Iterator[DataWarning]:
    """Yield a warning if the site has skeletons in stages that the reference never saw."""
    unseen = (site.counts > 0) & ~table.counts.any(axis=1)
    if unseen.any():
        yield DataWarning(
            Plural(
                "The reference never saw stage {labels}, which holds {count:g} of the "
                "site's skeletons. Nothing is known of their ages. Merge it with a "
                "neighbour, with `stages`.",
                "The reference never saw stages {labels}, which hold {count:g} of the "
                "site's skeletons. Nothing is known of their ages. Merge them with "
                "neighbours, with `stages`.",
                int(unseen.sum()),
                labels=", ".join(np.array(stage_labels(site, table))[unseen]),
                count=site.counts[unseen].sum(),
            )
        )


def selection_warnings(
    options: ReadOptions, table: Named | None, others: Sequence[Site | Reference]
) -> Iterator[DataWarning]:
    """Yield warnings if the row filter `select` may not have been applied as the user meant.

    One is yielded if it filtered the reference `table` as well as a site. One is yielded for each
    site that it left whole while it filtered another, or for each compared reference that it left
    whole. `others` are the sites, or the references that `table` is compared with.
    """

    def reached(data: Named | None) -> bool:
        return bool(data and data.account and "select" in data.account.applied)

    if not options.select:
        yield from _unequal_selections([data for data in others if isinstance(data, Site)])
        return
    if reached(table) and any(isinstance(data, Site) and reached(data) for data in others):
        yield DataWarning(
            "`select` was applied to the reference too. To use all its individuals, set "
            '`reference_select` to "all".'
        )
    if any(map(reached, others)) or isinstance(others[0], Reference):
        compared = [table, *others] if table and isinstance(others[0], Reference) else others
        for data in compared:
            if not reached(data):
                yield DataWarning(
                    "`select` could not be applied to {name}, which was used whole.",
                    name=data.name or Message("as typed"),
                )


def _unequal_selections(sites: Sequence[Site]) -> Iterator[DataWarning]:
    """Yield a warning if a codebook leaves out rows of some sites, and none of others."""
    accounts = [
        site.account for site in sites if site.account and site.account.content == INDIVIDUALS
    ]
    whole = dict.fromkeys(str(account.file) for account in accounts if not account.selection)
    if whole and any(account.selection for account in accounts):
        yield DataWarning(
            "Only some rows of one site were kept, while these were used whole: {names}. If they "
            "are to be compared, leave out the same kind of rows in their codebooks.",
            names=", ".join(whole),
        )


def refuse_other_indicator(site: Site, table: Reference, options: ReadOptions) -> None:
    """Refuse a site and a reference that were read from the columns of different indicators.

    Both must be lists of individuals. They are refused if one was read from a column that names a
    bone or a method, and the other has that column too but was read from another. Nothing is
    refused if `reference_column` was given.
    """
    if not (site.account and table.account) or options.reference_column is not None:
        return
    accounts = [site.account, table.account]
    if any(account.content != INDIVIDUALS for account in accounts):
        return
    for account, other in (accounts, accounts[::-1]):
        heading = labels.folded(account.columns["score"][0])
        namesakes = [name for name in other.headings if labels.folded(name) == heading]
        is_read_in_both = heading in map(labels.folded, other.columns["score"])
        if namesakes and not is_read_in_both and headings.names_a_bone(heading):
            raise InputError(
                'The site was read from the column "{site}", and the reference from '
                '"{reference}", though both have "{name}". {advice}',
                advice=Advice(
                    "Say which to read with `column`, and with `reference_column` if they differ.",
                    "In the codebook of each file, give the role “score” to the column to read.",
                ),
                site=", ".join(site.account.columns["score"]),
                reference=", ".join(table.account.columns["score"]),
                name=namesakes[0],
            )
