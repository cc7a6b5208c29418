"""The app's tests share their Monte Carlo runs. The library's own tests make each one afresh."""

import joblib
import pytest

from paleodem.core import checks
from paleodem.mortality import fitting
from paleodem.questions.fit import stage_check
from paleodem.sampling import adaptive


@pytest.fixture(scope="session")
def shared(tmp_path_factory, worker_id):
    """Between the processes of one session."""
    own = tmp_path_factory.getbasetemp()
    memory = joblib.Memory((own if worker_id == "master" else own.parent) / "runs", verbose=0)
    sample, joint_draws = adaptive.sample, stage_check.joint_draws

    @memory.cache(ignore=["progress"])
    def run(model, draws, rng, progress):
        return sample(model, draws, rng, progress), rng.bit_generator.state

    def sampled(model, draws, rng, progress):
        found, rng.bit_generator.state = run(model, draws, rng, progress)
        return found

    return [
        (adaptive, "sample", sampled),
        (stage_check, "joint_draws", memory.cache(joint_draws)),
        (fitting, "fit", memory.cache(fitting.fit)),
    ]


@pytest.fixture
def fresh_runs():
    """Ask for this where a test is about the seed that is drawn, or about the run itself."""


@pytest.fixture(autouse=True)
def shared_runs(request, monkeypatch, shared):
    if "fresh_runs" not in request.fixturenames:
        checked = checks.seed_or_new
        monkeypatch.setattr(
            checks, "seed_or_new", lambda seed: checked(2718 if seed is None else seed)
        )
        for patch in shared:
            monkeypatch.setattr(*patch)
