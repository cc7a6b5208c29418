import pytest

from paleodem.core import checks


@pytest.fixture(autouse=True)
def one_default_seed(request, monkeypatch):
    """So that the commands which are given no seed share their runs too."""
    if "fresh_runs" not in request.fixturenames:
        checked = checks.seed_or_new
        monkeypatch.setattr(
            checks, "seed_or_new", lambda seed: checked(2718 if seed is None else seed)
        )
