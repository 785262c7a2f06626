import pytest
from hypothesis import settings

import sitefx

from .support.installing import install_plugins
from .support.records import CONVERGING, TWO_LAYERS

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def record():
    """Ten minutes on TWO_LAYERS. Copy it before changing it."""
    return sitefx.synthetic_record(TWO_LAYERS, duration=600, sampling_rate=50, noise=0)


@pytest.fixture(scope="session")
def site_result(record):
    return sitefx.site(record, window=20, depth=20, layers=2, optimizer=CONVERGING, fit_band=(1, 8))


@pytest.fixture(scope="session")
def with_plugins(tmp_path_factory):
    return install_plugins(tmp_path_factory.mktemp("plugins"))
