"""Steps 1 to 3 of the lesson: reading the reference by rows, then by columns; the likelihood."""

import numpy as np

import legacy_methods as legacy
from legacy_methods.solvers.tables import column_shares, shares
from paleodem.core.arrays import Floats
from paleodem.core.language import Message
from paleodem.data.reference import stage_names
from paleodem.display.table import Column, Table, numeric
from paleodem.questions.inputs.tables import reference_counts
from paleodem.reading import bundled
from paleodem_app.lesson.step import Chart, Line, Step, shares_chart

_LOISY = bundled.sites()["loisy"]
_FACTORS = (1 / 8, 1 / 4, 1 / 2, 1, 2, 4, 8)
_TWO_BY_TWO = np.array([[40.0, 10], [20, 30]])


def _with_more_young(factor: float) -> Floats:
    """Return Loisy's reference counts, with the two youngest classes multiplied by `factor`."""
    return np.asarray(_LOISY.reference.counts * [factor, factor, 1, 1, 1, 1])


def imprint() -> Step:
    """Return the lesson's step on probability vectors, whose estimate resembles the reference."""
    site = _LOISY.site.counts
    charts = []
    for factor in _FACTORS:
        table = _with_more_young(factor)
        curves = [
            (Message("estimate for Loisy"), legacy.pfp(site, table).probabilities, "o-"),
            (Message("ages in the reference"), shares(table.sum(axis=0)), "s--"),
        ]
        charts.append(shares_chart(_LOISY.reference.classes, curves, (0, 0.5), f"× {factor:g}"))
    known_counts = _LOISY.reference.counts
    young_shares = [
        legacy.pfp(site, _with_more_young(factor)).probabilities[:2].sum() for factor in (1, 4)
    ]
    return Step(
        Message("The reference leaves its imprint"),
        [
            Message(
                "The obvious method reads the reference table along its rows. A femur in stage "
                "III is given the ages of the known individuals in stage III, and the results are "
                "added up. This is the method of probability vectors."
            ),
            Message(
                "Row III holds {row:g} known individuals, of whom {cell:g} died at 35-46. So each "
                "of the site's {found:g} femurs in that stage counts for {part:.2f} of a death in "
                "that class, which makes {deaths:.1f} deaths. The other rows are read alike.",
                row=known_counts[2].sum(),
                cell=known_counts[2, 1],
                found=site[2],
                part=shares(known_counts)[2, 1],
                deaths=site[2] * shares(known_counts)[2, 1],
            ),
            Message(
                "For the {size:g} Neolithic femurs of Loisy-en-Brie, it puts {usual:.0%} of the "
                "deaths before age 47. Now suppose that the collection had four times as many "
                "young individuals, with just the same bones at each age. The same femurs give "
                "{more:.0%}. The estimate describes the collection as much as the cemetery.",
                size=site.sum(),
                usual=young_shares[0],
                more=young_shares[1],
            ),
        ],
        charts,
        'table = paleodem.read_reference("Femur6x6").counts\n'
        "for factor in (1, 4):\n"
        "    younger = table * [factor, factor, 1, 1, 1, 1]\n"
        '    print(legacy_methods.pfp("loisy", younger).probabilities.round(3))',
        Message("For which cemetery would this method be right, even with a poor indicator?"),
        Message(
            "One with the same age structure as the reference. That holds for a random sample of "
            "a catch of fish, where the method comes from. Nothing makes it hold for a cemetery."
        ),
        Message("Young individuals in the reference"),
        _FACTORS.index(1),
        Table(
            Message("The reference by stage and age class, and the femurs of Loisy-en-Brie"),
            [
                *reference_counts(_LOISY.reference).columns,
                numeric(Message("site"), [*site, site.sum()], "g"),
            ],
        ),
    )


def invariance() -> Step:
    """Return the lesson's step on the invariance hypothesis: reading the reference by columns."""
    site = _LOISY.site.counts
    charts = []
    for factor in _FACTORS:
        table = _with_more_young(factor)
        curves = [
            (Message("read by rows"), legacy.pfp(site, table).probabilities, "o-"),
            (Message("read by columns"), legacy.ml1(site, table).probabilities, "s--"),
        ]
        charts.append(shares_chart(_LOISY.reference.classes, curves, (0, 0.5), f"× {factor:g}"))
    usual_table, younger_table = _with_more_young(1), _with_more_young(4)
    return Step(
        Message("Read the table by columns"),
        [
            Message(
                "In that experiment the rows changed: of the individuals in stage IV, {row:.0%} "
                "were aged 23-34, and then {other_row:.0%}. The columns did not: of those aged "
                "23-34, {column:.0%} are in stage IV either way.",
                row=shares(usual_table)[3, 0],
                other_row=shares(younger_table)[3, 0],
                column=column_shares(younger_table)[3, 0],
            ),
            Message(
                "So assume that people of a given age have the same bones in the cemetery as in "
                "the collection. This is the invariance hypothesis, and every method below rests "
                "on it. The site's stages are then a mixture of the columns, and its age "
                "structure is the recipe of that mixture. The estimate no longer depends on who "
                "was collected."
            ),
        ],
        charts,
        'table = paleodem.read_reference("Femur6x6").counts\n'
        "for factor in (1, 4):\n"
        "    younger = table * [factor, factor, 1, 1, 1, 1]\n"
        '    print(legacy_methods.ml1("loisy", younger).probabilities.round(3))',
        Message(
            "Hard labour ages the bones of a population ten years early. What happens to its "
            "estimated ages, and would more skeletons help?"
        ),
        Message(
            "They come out about ten years too old, and more skeletons only make the wrong answer "
            "look precise. The counts of a site cannot tell early ageing from old age."
        ),
        Message("Young individuals in the reference"),
        _FACTORS.index(1),
        Table(
            Message("The same table by columns: the share of each stage at each age"),
            [
                Column(Message("stage"), stage_names(_LOISY.reference)),
                *(
                    numeric(label, column, ".2f")
                    for label, column in zip(
                        _LOISY.reference.classes, column_shares(usual_table).T, strict=True
                    )
                ),
            ],
        ),
    )


def likelihood() -> Step:
    """Return the lesson's step on the likelihood, which can peak outside the possible shares."""
    f = column_shares(_TWO_BY_TWO)
    charts = []

    def curve(in_first_stage: int, p: Floats) -> Floats:
        """Return the log-likelihood of five skeletons at each share p of the young class."""
        return np.asarray([in_first_stage, 5 - in_first_stage] @ np.log(f @ [p, 1 - p]))

    inside, beyond = np.linspace(0, 1, 50), np.linspace(-0.5, 1.7, 111)
    beyond[(beyond > 0.01) & (beyond < 0.99)] = np.nan
    for in_first_stage in range(6):
        best = legacy.ml1([in_first_stage, 5 - in_first_stage], _TWO_BY_TWO).probabilities[:1]
        lines = [
            Line(Message("possible shares"), inside, curve(in_first_stage, inside), "-"),
            Line(Message("impossible shares"), beyond, curve(in_first_stage, beyond), ":"),
            Line(Message("maximum"), best, curve(in_first_stage, best), "o"),
        ]
        charts.append(
            Chart(
                lines,
                Message("Share of the young class"),
                Message("Log-likelihood"),
                (-8, 0.3),
                position=f"{in_first_stage} / 5",
            )
        )
    return Step(
        Message("The likelihood can peak outside the possible"),
        [
            Message(
                "Take two stages and two classes. {young:.0%} of the young and {old:.0%} of the "
                "old are in the first stage. For each share of young people we can compute the "
                "probability of the five skeletons that were found. The best share is the maximum "
                "of that likelihood.",
                young=f[0, 0],
                old=f[0, 1],
            ),
            Message(
                "With three of the five in the first stage, the maximum is at {three:.2f}. Move a "
                "single skeleton, and the curve goes on rising to {four:.2f}, which is no share "
                "at all. The best possible value is then on the boundary, at 1: it claims that "
                "nobody died old.",
                three=legacy.ml1([3, 2], _TWO_BY_TWO).probabilities[0],
                four=legacy.inverse([4, 1], _TWO_BY_TWO).probabilities[0],
            ),
        ],
        charts,
        "table = [[40, 10], [20, 30]]\n"
        "for site in ([3, 2], [4, 1]):\n"
        "    print(legacy_methods.inverse(site, table).probabilities.round(2))\n"
        "    print(legacy_methods.ml1(site, table).probabilities.round(2))",
        Message(
            "Of 50 skeletons, how many must be in the first stage for the maximum to lie strictly "
            "between 0 and 1?"
        ),
        Message(
            "From {low} to {high}. A mixture of the two columns has between {old:.0%} and "
            "{young:.0%} of its skeletons in the first stage.",
            low=int(50 * f[0, 1]) + 1,
            high=int(50 * f[0, 0]),
            old=f[0, 1],
            young=f[0, 0],
        ),
        Message("Skeletons in the first stage"),
        3,
    )
