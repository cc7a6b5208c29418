"""The table of greatest entropy that has given margins (handbook, table 12.1, section 12.1.2)."""

from itertools import product
from math import factorial, prod

from side_by_side import Row, Sheet

sheet = Sheet("handbook")
say = sheet.say


def arrangements(cells: tuple[int, ...]) -> int:
    """Return the number of ways to share distinct individuals among cells of these sizes."""
    return factorial(sum(cells)) // prod(map(factorial, cells))


# Every table of two stages and two classes with 3 skeletons in stage 1 and 2 in stage 2.
tables = [(m11, 3 - m11, m21, 2 - m21) for m11, m21 in product(range(3, -1, -1), range(3))]
with_four_young = [cells for cells in tables if cells[0] + cells[2] == 4]
most = max(map(arrangements, tables))
likeliest = [cells for cells in tables if arrangements(cells) == most]

columns = ["m11", "m12", "m21", "m22", say("arrangements", "dispositions")]
first, second = ([*cells, arrangements(cells)] for cells in with_four_young)
sheet.table(
    "table 12.1",
    say("The only two tables with both margins", "Les deux seuls tableaux ayant ces deux marges"),
    columns,
    Row("M1", "3 0 1 1 20", first),
    Row("M2", "2 1 2 0 30", second),
)
first, second = ([*cells, arrangements(cells)] for cells in likeliest)
sheet.table(
    "section 12.1.2",
    say(
        "With the stages alone, two tables tie", "Avec les seuls stades, deux tableaux sont ex æquo"
    ),
    columns,
    Row("M'1", "2 1 1 1 60", first),
    Row("M'2", "1 2 1 1 60", second),
)
