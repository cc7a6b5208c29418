import functools
import inspect
import os
import tempfile

# One process a core: threads in linear algebra would only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
import shortcuts
from hypothesis import settings

import paleodem

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    """The workers, and the processes that tests start, inherit the folder of the shared results."""
    if shortcuts.FOLDER_VARIABLE not in os.environ:
        folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        config.add_cleanup(folder.cleanup)
        os.environ[shortcuts.FOLDER_VARIABLE] = folder.name


@pytest.fixture(scope="session", autouse=True)
def shared_runs_and_quick_figures():
    """For the whole session, so that the fixtures of a module have them too."""
    with pytest.MonkeyPatch.context() as patch:
        shortcuts.share_runs(patch)
        shortcuts.skip_rendering(patch)
        yield


@pytest.fixture
def fresh_runs():
    """Ask for this where a test is about the run itself: its seed, its memory or its progress."""


@pytest.fixture(autouse=True)
def no_sharing_if_fresh_or_patched(request, monkeypatch):
    """What a test patches is not among the arguments by which a shared result is found."""
    patches = "monkeypatch" in inspect.signature(request.function).parameters
    if patches or "fresh_runs" in request.fixturenames:
        shortcuts.restore(monkeypatch, shortcuts.SHARED)


@pytest.fixture
def real_figures(monkeypatch):
    """Ask for this where a test depends on the rendering."""
    shortcuts.restore(monkeypatch, shortcuts.RENDERERS)


@pytest.fixture
def no_confirming_priors(monkeypatch):
    """Spare the runs under other priors, for a test that reads no finding on the adults' ages."""
    monkeypatch.setattr("paleodem.questions.findings.other_priors._OTHER_PRIORS", ())


@pytest.fixture
def no_checks_of_traits(monkeypatch):
    """Spare the checks of an estimate from traits, for a test that ignores their warnings."""
    monkeypatch.setattr("paleodem.questions.fit.checks.SkeletonChecks.warnings", [])


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    """A file in the current folder can stand for a bundled name, so start where there is none."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def estimated():
    """`paleodem.estimate` at the default size with a fixed seed, computed once for all tests."""
    return functools.cache(functools.partial(paleodem.estimate, seed=1))
