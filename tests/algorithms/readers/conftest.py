import pytest

from algorithms.readers import TableOptions, read_input
from certificates import Malformed, write_instance

FLAGS = ("machines", "speeds", "uncertainty", "budget", "history", "limits")


class Reader:
    """Reads text or bytes as a file. Keywords are `read_input`'s, or fields of `TableOptions`."""

    def __init__(self, folder):
        self.path = folder / "input"

    def __call__(self, content, **given):
        self.path.write_bytes(content if isinstance(content, bytes) else content.encode())
        flags = {"machines": 3} | {key: given.pop(key) for key in FLAGS if key in given}
        return read_input(self.path, options=TableOptions(**given), **flags)

    def jobs(self, content, **given):
        return write_instance(self(content, **given).instance)["jobs"]

    def error(self, content, **given):
        with pytest.raises(Malformed) as caught:
            self(content, **given)
        return str(caught.value)


@pytest.fixture
def read(tmp_path):
    return Reader(tmp_path)
