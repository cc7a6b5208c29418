"""How the tests spare time: shared runs, figures that are not rendered, and slow cases.

Each function of `SHARED` depends on its arguments alone. Its result is stored under a hash of
these, which includes the state of any random generator. So it is computed once for all the tests
and their processes, and a test gets the very numbers that it would have computed.
"""

import functools
import inspect
import os
import pickle
import pkgutil
import re
import tempfile
from pathlib import Path

import joblib
import numpy as np
import pytest

from paleodem.display.pages import embedded
from paleodem_app.web import tasks

# The environment variable that names the folder of the results.
FOLDER_VARIABLE = "PALEODEM_TEST_RUNS"
# If this one is set, the first figure of each kind is rendered too.
RENDER_VARIABLE = "PALEODEM_RENDER_FIGURES"
# Each is named where its callers look it up.
SHARED = (
    "paleodem.sampling.adaptive.sample",
    "paleodem.questions.fit.stage_check.joint_draws",
    "paleodem.questions.fit.coding_check.faults",
    "paleodem.questions.fit.region_check.disagreement",
    "paleodem.questions.fit.region_check.mean_ages",
    "paleodem.mortality.fitting.fit",
    "paleodem.traits.fitting.fitted",
    "paleodem.traits.fitting.versions",
    "paleodem.registers.sampling.sample",
    "paleodem.registers.people.ages",
    "paleodem.registers.heaping._fit",
    "paleodem.registers.burial_search.apparent_stop",
    "legacy_methods.solvers.law_likelihood.maximise",
)
FOR_FILES = "paleodem.display.files.rendered"
FOR_PAGES = "paleodem.display.pages._embedded_figure"
RENDERERS = (FOR_FILES, FOR_PAGES)
_ORIGINALS = {name: pkgutil.resolve_name(name) for name in SHARED + RENDERERS}


def share_runs(patch):
    for name in SHARED:
        patch.setattr(name, _computed_once(_ORIGINALS[name]))


def skip_rendering(patch):
    """Save a figure's curves instead of its picture, which is three quarters of a script's run."""

    def for_files(figure):
        return dict.fromkeys(["png", "pdf"], _curves(figure, FOR_FILES))

    def for_pages(figure):
        return embedded(_curves(figure, FOR_PAGES), "image/svg+xml")

    patch.setattr(FOR_FILES, for_files)
    patch.setattr(FOR_PAGES, for_pages)


def restore(patch, names):
    for name in names:
        patch.setattr(name, _ORIGINALS[name])


def serve_the_page(*arguments):
    """Run a worker of the page, in its own process, with both shortcuts."""
    with pytest.MonkeyPatch.context() as patch:
        share_runs(patch)
        skip_rendering(patch)
        tasks.serve(*arguments)


def slow_except(cases, *everyday):
    """Return the cases of a parametrised test, all marked as slow but the `everyday` ones."""
    return [one if one in everyday else pytest.param(one, marks=pytest.mark.slow) for one in cases]


def _path(*key):
    return Path(os.environ[FOLDER_VARIABLE], joblib.hash(key))


def _computed_once(function):
    signature = inspect.signature(function)

    @functools.wraps(function)
    def shared(*positional, **named):
        arguments = signature.bind(*positional, **named).arguments
        arguments.pop("progress", None)
        generators = [one for one in arguments.values() if isinstance(one, np.random.Generator)]
        path = _path(function.__module__, function.__name__, arguments)
        if path.exists():
            result, states = pickle.loads(path.read_bytes())
            for generator, state in zip(generators, states, strict=True):
                generator.bit_generator.state = state
        else:
            result = function(*positional, **named)
            _store(path, (result, [generator.bit_generator.state for generator in generators]))
        return result

    return shared


def _store(path, content):
    """Write under another name first, so that no process reads half a file."""
    with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
        # This protocol keeps read-only arrays read-only.
        pickle.dump(content, file, protocol=5)
    try:
        Path(file.name).replace(path)
    except PermissionError:  # On Windows: another process stored it first, and it is being read.
        Path(file.name).unlink()


def _curves(figure, renderer):
    """Return the points of a figure's lines, whether or not it is rendered too."""
    lines = [[line.get_xydata().tolist() for line in axes.lines] for axes in figure.axes]
    if os.environ.get(RENDER_VARIABLE) and not (done := _path(renderer, _kind(figure))).exists():
        assert _ORIGINALS[renderer](figure)
        done.touch()
    return repr(lines).encode()


def _kind(figure):
    """Return what tells figures apart, data aside: the width, the axes' titles, what is drawn."""
    features = {f"{figure.get_figwidth():g} inches"}
    for axes in figure.axes:
        features |= {re.sub(r"\d", "", axes.get_xlabel() + axes.get_ylabel()), axes.get_yscale()}
        features |= {type(artist).__name__ for artist in axes.get_children()}
    return sorted(features)
