"""Memory limits on each platform, and when progress is shown."""

import ctypes
import os
import sys
from types import SimpleNamespace

import pytest

from mcteach._core import resources


def test_memory_on_windows(monkeypatch):
    def installed(pointer):
        pointer._obj.value = 8 * 2**20
        return 1

    kernel32 = SimpleNamespace(GetPhysicallyInstalledSystemMemory=installed)
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel32), raising=False)
    monkeypatch.setattr(resources, "sys", SimpleNamespace(platform="win32"))
    assert resources.total_memory() == 8 * 2**30


@pytest.mark.parametrize(("limit", "expected"), [(None, 2**32), ("max", 2**32), ("1000\n", 1000)])
def test_memory_on_macos_and_linux(monkeypatch, tmp_path, limit, expected):
    if limit:
        (tmp_path / "limit").write_text(limit)
    monkeypatch.setattr(resources, "sys", SimpleNamespace(platform="linux" if limit else "darwin"))
    monkeypatch.setattr(resources, "_CONTAINER_LIMITS", [tmp_path / "limit"])
    monkeypatch.setattr(os, "sysconf", lambda name: 2**16, raising=False)
    assert resources.total_memory() == expected


def test_batches_add_up_and_shrink_with_dimension():
    sizes = list(resources.batch_sizes(100_001, dimension=1000))
    assert sum(sizes) == 100_001
    assert max(sizes) * 1000 * 8 < 10e6


@pytest.mark.parametrize(
    ("live", "delay", "shown"), [(True, 0, True), (True, 60, False), (False, 0, False)]
)
def test_progress_shows_only_in_a_live_notebook_after_a_delay(
    monkeypatch, capsys, live, delay, shown
):
    kernel = SimpleNamespace(get_parent=lambda: {"content": {"allow_stdin": live}})
    ipython = SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=kernel))
    monkeypatch.setitem(sys.modules, "IPython", ipython)
    monkeypatch.setattr(resources, "PROGRESS_DELAY", delay)
    list(resources.batch_sizes(10**6))
    assert bool(capsys.readouterr().err) == shown
