"""The rows of the handbook's tables of simulations, from the results of a study."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from side_by_side import Row


def first_class_rows(measures: pd.DataFrame, printed: dict[str, str]) -> list[Row]:
    """Return the mean, the SD and the MSE of the first class, for each method of `printed`.

    `printed` has each method's three published numbers, as in "0.688 0.149 0.027".
    """
    first_class = measures[measures["class"] == "1"]
    return measure_rows(first_class, ["mean", "sd", "mse"], printed)


def measure_rows(measures: pd.DataFrame, names: list[str], printed: dict[str, str]) -> list[Row]:
    """Return the named measures, one row for each method of `printed`.

    `measures` is a study's `measures()`, or a part of it. `printed` has each method's numbers.
    """
    rows = []
    for method, numbers in printed.items():
        of_method = measures[measures["method"] == method].set_index("measure")
        values, errors = of_method.loc[names, ["value", "mc_error"]].to_numpy(float).T
        rows.append(Row(method, numbers, values, errors))
    return rows


def frequency_row(label: str, printed: str, happened: NDArray[np.bool]) -> Row:
    """Return the row of the share of replicates in which something `happened`."""
    share = happened.mean()
    return Row(label, printed, [share], [np.sqrt(share * (1 - share) / len(happened))])
