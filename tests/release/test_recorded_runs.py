"""No number of a recorded run changes by more than its Monte Carlo error."""

import json

import numpy as np
import pytest
from recorded_runs import ERRORS_ALLOWED, FOLDER, RUNS, copy_inputs, leaves, printed_json


def recorded(name):
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))


def changes(now, then, errors):
    """The paths of the record whose value is lost or has changed. New keys are allowed."""
    now, changed = leaves(now), []
    for path, old in leaves(then).items():
        new, error = now.get(path, "lost"), errors.get(path, 0)
        if error is None:
            continue
        if isinstance(old, np.ndarray) and isinstance(new, np.ndarray) and new.shape == old.shape:
            allowed = ERRORS_ALLOWED * np.array(error) + 1e-9
            # An optimiser's last digits depend on the processor too.
            same = np.isclose(new, old, rtol=1e-4, atol=allowed, equal_nan=True).all()
        else:
            same = type(new) is type(old) and np.array_equal(new, old)
        if not same:
            changed.append(f"{path}: {old} is now {new}")
    return changed


@pytest.mark.parametrize("name", RUNS)
def test_a_recorded_run(name):
    copy_inputs()
    assert changes(printed_json(name), recorded(name), recorded(f"{name}.errors")) == []


def test_a_change_of_a_share_a_word_or_a_key_is_noticed():
    then, now, errors = recorded("published"), recorded("published"), recorded("published.errors")
    now["mean"][0] += 0.02
    now["findings"][-1]["text"] += " More."
    del now["drift"]["size"]
    changed = {text.split("/")[1].partition(":")[0] for text in changes(now, then, errors)}
    assert changed == {"mean", "findings", "drift"}
