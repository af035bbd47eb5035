import os

import pytest

from certificates import Malformed
from certificates.files import parse_json, write_files


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_json_in_any_unicode_encoding(encoding):
    assert parse_json('{"é": [1]}'.encode(encoding)) == {"é": [1]}


def test_a_failed_write_leaves_every_output_as_it_was(tmp_path):
    kept = tmp_path / "kept.json"
    kept.write_text("old")
    with pytest.raises(Malformed, match="cannot write"):
        write_files({kept: "new", tmp_path / "missing" / "other.csv": "text"})
    assert kept.read_text() == "old"
    assert os.listdir(tmp_path) == ["kept.json"]


def test_an_interrupted_write_leaves_nothing(tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_files({tmp_path / "new.json": "text"})
    assert os.listdir(tmp_path) == []


def test_writing_keeps_a_link_and_its_permissions(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o600)
    link.symlink_to(real)
    write_files({link: "new"})
    assert link.is_symlink()
    assert (real.read_text(), real.stat().st_mode & 0o777) == ("new", 0o600)
