import pytest

from lifetime_bayes import read_data


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, **options):
        path = tmp_path / "lives.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_data(path, **options).replace(name=None)

    return write_and_read
