"""Whatever a file holds, the result is a table or an InputError."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from paleodem import CandidatePrior, InputError, Reference, read_reference, read_sites

pytestmark = pytest.mark.filterwarnings("ignore::paleodem.DataWarning")
many = settings(max_examples=400, suppress_health_check=[HealthCheck.function_scoped_fixture])

WORDS = [
    *(
        "",
        "0",
        "1",
        "2",
        "3",
        "40",
        "2,5",
        "0.5",
        "1,234",
        "-1",
        "1e999",
        "NA",
        "I",
        "II",
        "II/III",
        "A",
    ),
    *(
        "0-4",
        "5-13",
        "20-39",
        "40+",
        "<20",
        "Total",
        "stade",
        "age",
        "n",
        "id",
        "05-juil",
        "#",
        '"',
        "é",
        "²",
    ),
]
tables = st.builds(
    lambda rows, separator: "\n".join(separator.join(row) for row in rows).encode(),
    st.integers(1, 4).flatmap(
        lambda width: st.lists(
            st.lists(st.sampled_from(WORDS), min_size=width, max_size=width + 1), max_size=6
        )
    ),
    st.sampled_from(" \t,;"),
)
READERS = [
    lambda: read_reference("file").counts,
    lambda: read_reference("file", [0, 2]).counts,
    lambda: [site.counts for site in read_sites("file", Reference(np.eye(3))).values()],
    lambda: [
        site.counts
        for site in read_sites("file", Reference(np.eye(2), stages=["0-4", "5-13"])).values()
    ],
    lambda: CandidatePrior("file", 2).vectors,
]


@pytest.mark.slow
@many
@given(tables | st.text().map(str.encode) | st.binary())
def test_any_content_gives_counts_or_an_input_error(content):
    Path("file").write_bytes(content)
    for reader in READERS:
        try:
            found = np.array(reader())
        except InputError as error:
            message = str(error)
        else:
            message = "`"
            assert np.all(np.isfinite(found) & (found >= 0))
        assert "`" in message, "an error names its setting"


@many
@given(
    st.lists(
        st.lists(st.integers(0, 2000).map(lambda n: n / 4), min_size=2, max_size=2),
        min_size=2,
        max_size=6,
    ).filter(np.any),
    st.sampled_from(
        [(" ", "."), (" ", ","), ("\t", "."), ("\t", ","), (",", "."), (";", ","), (";", ".")]
    ),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["", "Référence de Lisbonne"]),
    st.booleans(),
)
def test_a_labelled_table_is_never_misread(table, marks, line_end, title, turned):
    separator, decimal = marks
    rows = [["stade", "20-39", "40+"]]
    rows += [
        [f"S{rank}", *(f"{n:g}".replace(".", decimal) for n in row)]
        for rank, row in enumerate(table)
    ]
    rows = list(zip(*rows, strict=True)) if turned else rows
    Path("file").write_bytes(line_end.join([title, *map(separator.join, rows)]).encode())
    assert read_reference("file").counts.tolist() == table
