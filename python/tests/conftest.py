import pytest
from models import spin_glass


@pytest.fixture(scope="session")
def endless(tmp_path_factory):
    """The file of a model that has a point at once, and no proof for hours."""
    path = tmp_path_factory.mktemp("models") / "endless.nl"
    spin_glass(100).write(str(path))
    return path
