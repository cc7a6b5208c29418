"""Draft the codebook of a site before any reference is chosen."""

from contextlib import suppress

from paleodem.core.language import Message, setting
from paleodem.data.codebook import Entry, question
from paleodem.reading.files import sources
from paleodem.reading.files.grid import Grid, NoSuchTable
from paleodem.reading.files.sheet import find_table
from paleodem.reading.lists import age_cells, score_columns, steps
from paleodem.reading.lists.scores import ScoreColumns
from paleodem.reading.options import ReadOptions
from paleodem.reading.words import headings


def draft(source: object, options: ReadOptions) -> None:
    """Draft a site's codebook, in which the meaning of its scores waits for a reference.

    A list that has no scores is taken to be aged by its column of ages, if it has just one.
    """

    def understand(grid: Grid) -> None:
        site = steps.of_site(find_table(grid, options.is_heading), options)
        names, indicators = site.sheet.headings, list[ScoreColumns]()
        ages: list[tuple[int, ...]] = list(headings.pairs_of_ages(names).values())
        if not ages:
            ages = [(i,) for i in site.free(site.sheet.columns_headed(headings.speaks_of_age))]
        if options.column or site.sheet.columns_headed(headings.scale) or len(ages) != 1:
            with suppress(NoSuchTable):
                indicators.append(score_columns.find(site, None, None))
        if not indicators and len(ages) == 1:
            age_cells.claim_ends(site, ages[0], Entry("age"))
        else:
            asked = Message(
                "{where}: what the scores mean depends on the reference. Give it as `reference`.",
                where=site.sheet.where,
            )
            site.scheme([], "stages", question(asked), lambda _: None)
        steps.finish_site(site, indicators)

    sources.read(source, setting("site"), understand)
