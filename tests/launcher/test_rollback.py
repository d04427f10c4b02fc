"""A replacement that is killed at any point leaves the whole old contents or the whole new."""

import shutil
from pathlib import Path

from launcher import rollback

OLD = {"kept": "kept", "a": "old", "lib/b": "old", "only_old": "old"}
NEW = {"kept": "kept", "a": "new", "lib/b": "new", "only_new": "new"}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def read(folder):
    files = filter(Path.is_file, folder.rglob("*"))
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def test_every_state_on_the_way_can_be_recovered(tmp_path, monkeypatch):
    folder, states = tmp_path / "folder", []
    write(folder, OLD)

    def copying_after(operation):
        def wrapped(*arguments):
            operation(*arguments)
            states.append(shutil.copytree(folder, tmp_path / str(len(states))))

        return wrapped

    with monkeypatch.context() as patch:
        for name in ("rename", "replace", "unlink", "write_text"):
            patch.setattr(Path, name, copying_after(getattr(Path, name)))
        try:
            with rollback.replacing(folder, ["kept"]):
                write(folder, NEW)
                raise KeyboardInterrupt
        except KeyboardInterrupt:
            assert read(folder) == OLD
        with rollback.replacing(folder, ["kept"]):
            write(folder, NEW)
    assert read(folder) == NEW and len(states) > 20
    for state in states:
        rollback.recover(state, ["kept"])
    assert [read(state) for state in states] == [OLD] * (len(states) - 1) + [NEW]
