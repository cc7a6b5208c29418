import functools
import os

# One process a core: threads in linear algebra would only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

import paleodem

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    """A file in the current folder can stand for a bundled name, so start where there is none."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def estimated():
    """`paleodem.estimate` at the default size with a fixed seed, computed once for all tests."""
    return functools.cache(functools.partial(paleodem.estimate, seed=1))
