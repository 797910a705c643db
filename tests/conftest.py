import pytest
from scenery import disc, trace


@pytest.fixture(scope="session", autouse=True)
def compiled_kernels():
    """On a cold cache, the first test to trace rays or view factors would get the compiler's notice and its delay."""
    held = {"walls": {"plate": {"temperature_C": 100}}, "view_factor_rays": 16}
    assert trace({"plate": disc(1, (0, 0, 0), (0, 0, 1))}, rays=100, thermal=held).thermal
