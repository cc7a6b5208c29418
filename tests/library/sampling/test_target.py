import numpy as np
import pytest

from paleodem import DirichletPrior
from paleodem.sampling.likelihood import StageCounts
from paleodem.sampling.model import Model
from paleodem.sampling.target import Target


@pytest.mark.parametrize("reduction", [1, 0.1], ids=["log", "warped"])
def test_the_gradient_is_the_slope_of_the_density(reduction):
    """A wrong gradient would not bias the sampler, only slow it down unnoticed."""
    table = np.array([[9.0, 3, 1], [2, 5, 4], [1, 1, 7]])
    likelihood = StageCounts(np.array([3.5, 0, 8]), table, reduction)
    target = Target(Model(DirichletPrior([0.1, 0.5, 1.2]), likelihood), chains=4)
    z = target.start(np.random.default_rng(1))
    slopes = [
        (target.state(z + step).log_density - target.state(z - step).log_density) / 2e-6
        for step in 1e-6 * np.eye(len(z))[..., None]
    ]
    np.testing.assert_allclose(target.gradient(z), slopes, atol=1e-6)
