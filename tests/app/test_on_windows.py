"""What Windows does differently, simulated."""

import errno
import io
import mimetypes
import os
import sys
from pathlib import Path

import pytest
from results import run
from served import fetch, served

from paleodem.core import progress
from paleodem.core.language import Message
from paleodem_app.web import views


@pytest.mark.parametrize(("name", "kind"), [("app.js", "text/javascript"), ("app.css", "text/css")])
def test_the_types_do_not_come_from_the_registry(monkeypatch, name, kind):
    monkeypatch.setattr(mimetypes, "guess_type", lambda *_: ("text/plain", None))
    client = views.application(views.Site("key", 8000, Path(), None, None, None)).test_client()
    with client.get(f"http://127.0.0.1:8000/key/static/{name}") as reply:
        assert reply.mimetype == kind


@pytest.mark.slow
def test_the_uploads_of_a_killed_page_are_swept_and_no_others(tmp_path):
    def started(address):
        before = set(tmp_path.glob("paleodem-*/*"))
        fetch(f"{address}new/estimate", b"pasted=stade%0AI%0AII")
        return {path.parent for path in set(tmp_path.glob("paleodem-*/*")) - before}

    (notes := tmp_path / "paleodem-mes_notes").mkdir()
    with served(tmp_path) as (running, _):
        alive = started(running)
        with served(tmp_path) as (address, process):
            stale = started(address)
            process.kill()
        assert set(tmp_path.glob("paleodem-*")) == {notes, *alive, *stale}
        with served(tmp_path) as (address, _):
            newest = started(address)
            assert set(tmp_path.glob("paleodem-*")) == {notes, *alive, *newest}
        assert len({*alive, *stale, *newest}) == 3


class Failing(io.FileIO):
    """Fails as long as it leads to its own file, and not to the null device."""

    def write(self, data):
        if os.path.samestat(os.fstat(self.fileno()), Path(self.name).stat()):
            raise OSError(self.code, os.strerror(self.code))
        return super().write(data)


@pytest.fixture
def failing(monkeypatch):
    with io.TextIOWrapper(raw := Failing("pipe", "w"), encoding="utf-8") as stream:

        def with_code(code):
            raw.code = code
            for name in ("stdout", "stderr"):
                monkeypatch.setattr(sys, name, stream)
            return stream

        yield with_code


@pytest.mark.parametrize("code", [errno.EPIPE, errno.EINVAL])
def test_a_closed_pipe_costs_no_file(failing, code):
    failing(code)
    assert run("estimation1 --ns 500 --classes 1") == 0
    assert Path("résultats").exists()


def test_nor_does_it_break_the_help_or_an_announcement(failing):
    stream = failing(errno.EINVAL)
    with progress.progress_bar(Message("run")):
        progress.announce(Message("slow"))
    with pytest.raises(SystemExit, match=r"^0$"):
        run("estimate --help")
    stream.flush()


def test_a_full_disk_is_no_closed_pipe(failing):
    failing(errno.ENOSPC)
    assert run("data") == 2
