import pytest

from oxsim.testing import Sandbox


@pytest.fixture(scope="package")
def sandbox():
    """One venue for all: certifications are meant not to disturb each other."""
    with Sandbox() as started:
        yield started
