import numpy as np
import pytest
from collections_of_bones import Population, ages_from

import paleodem


@pytest.fixture(scope="session")
def population():
    return Population()


@pytest.fixture(scope="session")
def known(population):
    return population.known(300, np.random.default_rng(1), missing=0.1)


@pytest.fixture(scope="session")
def model(known):
    return paleodem.fit_traits(known)


@pytest.fixture
def site(population):
    rng = np.random.default_rng(2)
    return population.skeletons(ages_from([1] * 7, 40, rng), rng, missing=0.2)
