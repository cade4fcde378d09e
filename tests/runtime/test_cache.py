import os
from concurrent.futures import ThreadPoolExecutor

import pytest
from helpers import spawned

from redlang.runtime import cache


def scored(folder):
    ran = spawned("eval", "bridge", "--design", "3,2,2,1,1", "--json", REDLANG_CACHE=str(folder))
    return ran.code, ran.json["reliability"]


def test_two_runs_share_a_cold_cache_and_a_damaged_one_is_mended(tmp_path):
    with ThreadPoolExecutor() as pool:
        assert list(pool.map(scored, [tmp_path] * 2)) == [(0, 0.993215771875)] * 2
    entries = list((tmp_path / "compiled").iterdir())
    for entry in entries:
        entry.write_bytes(entry.read_bytes()[:-9] + b"scribbled")
    assert scored(tmp_path) == (0, 0.993215771875)
    assert entries and not any(entry.read_bytes().endswith(b"scribbled") for entry in entries)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("REDLANG_CACHE", str(tmp_path))
    monkeypatch.setattr(cache, "directory", cache.directory.__wrapped__)
    return tmp_path / "compiled"


def test_a_cache_that_cannot_be_made_is_only_a_miss(folder):
    folder.write_text("a file is in the way")
    cache.store("key", b"code")
    assert cache.load("key") is None


@pytest.mark.skipif(os.name != "posix", reason="uses POSIX permissions")
def test_a_folder_that_others_can_reach_is_not_trusted(folder):
    cache.store("key", b"code")
    assert (cache.load("key"), folder.stat().st_mode & 0o777) == (b"code", 0o700)
    folder.chmod(0o777)
    assert cache.load("key") is None
