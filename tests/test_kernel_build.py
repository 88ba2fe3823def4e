import os

import pytest

from portes_cli.kernel import build


def test_an_edit_to_any_source_calls_for_a_rebuild(tmp_path, monkeypatch):
    library, source = tmp_path / "library.so", tmp_path / "families" / "new.c"
    source.parent.mkdir()
    source.touch()
    monkeypatch.setattr(build, "SOURCES", tmp_path)
    assert build.is_stale(library)
    library.touch()
    os.utime(library, (0, source.stat().st_mtime + 1))
    assert not build.is_stale(library)
    os.utime(source, (0, library.stat().st_mtime + 1))
    assert build.is_stale(library)


def test_a_compiler_that_does_not_work_is_passed_over(monkeypatch, tmp_path):
    broken = tmp_path / "cc"
    broken.write_text("#!/bin/sh\nexit 1\n")
    broken.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CC", raising=False)
    assert build.own_compiler() is None
    monkeypatch.setattr(build.importlib.util, "find_spec", lambda _: None)
    with pytest.raises(SystemExit, match="pip install 'ziglang"):
        build.build(tmp_path / "library.so")
