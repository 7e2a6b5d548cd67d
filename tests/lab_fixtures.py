import pytest
from lab import Lab


@pytest.fixture
def lab(tmp_path_factory):
    with Lab(tmp_path_factory.mktemp("lab")) as lab:
        yield lab
    for log in lab.directory.glob("*.*.log"):
        print(log.name, log.read_text()[-3000:])
        assert "panicked" not in log.read_text()
