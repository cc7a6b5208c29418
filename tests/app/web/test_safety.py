"""Who may reach the page, what it may read, and what it leaves behind."""

import http.client
import socket
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from forms import HOME, upload
from served import fetch, served

from paleodem_app.web import file_names


def sent(client, **form):
    return client.post("/key/new/estimate", base_url=HOME, data=form, follow_redirects=True)


@pytest.mark.parametrize(
    ("path", "headers", "status"),
    [
        ("/key/", {}, 200),
        ("/key/", {"Origin": HOME}, 200),
        ("/", {}, 403),
        ("/other/static/app.js", {}, 403),
        ("/clé/", {}, 403),
        ("/key/", {"Host": "example.org:8000"}, 403),
        ("/key/", {"Origin": "http://example.org"}, 403),
        ("/key/", {"Origin": "http://127.0.0.1:8001"}, 403),
        ("/key/", {"Origin": "null"}, 403),
        ("/key/sample/make.py", {}, 404),
        ("/key/static/../views.py", {}, 404),
    ],
)
def test_only_its_own_page_is_answered(client, path, headers, status):
    response = client.get(path, base_url=HOME, headers=headers)
    assert response.status_code == status
    assert status != 403 or "key" not in response.text


def test_a_large_upload_is_refused_with_the_limit(client):
    client.application.config["MAX_CONTENT_LENGTH"] = 1000
    response = sent(client, site_file=upload("a.csv", "1," * 1000))
    assert response.status_code == 413
    assert "20 MB" in response.text


@pytest.mark.parametrize(
    "line",
    [
        'sit <- scan("{path}")',
        'setwd("{folder}"); sit <- scan("outside.txt")',
        'sit <- scan("../../{near}/outside.txt")',
        'source("{folder}/outside.R")',
    ],
)
def test_a_program_sees_only_what_came_with_it(client, tmp_path, line):
    Path("outside.txt").write_text("4711 2 3 4 5")
    Path("outside.R").write_text("sit <- c(4711, 2, 3, 4, 5)")
    places = {"path": tmp_path / "outside.txt", "folder": tmp_path, "near": tmp_path.name}
    program = 'ref <- read.table("Lisb5x13.txt")\n' + line.format(**places).replace("\\", "/")
    page = sent(client, site_file=upload("site.R", program)).text
    assert "To settle before" in page
    assert "4711" not in page
    beside = [upload(name, Path(name).read_text()) for name in ("outside.txt", "outside.R")]
    assert "4711" in sent(client, site_file=[upload("site.R", program), *beside]).text


@pytest.mark.parametrize(
    ("field", "asked"), [("reference", "What did you"), ("prior", "To settle")]
)
def test_a_typed_path_is_not_read(client, tmp_path, field, asked):
    (outside := tmp_path / "outside.txt").write_text("4711 2\n" * 5)
    page = sent(client, pasted="1,2,3,4,5", **{"reference": "Lisb5x7", field: str(outside)}).text
    assert asked in page
    assert "4711" not in page


def test_the_language_is_the_browsers_until_another_is_chosen(client, site, monkeypatch):
    monkeypatch.setattr(site, "language", None)
    asked = {"base_url": HOME, "headers": {"Accept-Language": "fr-CA"}, "follow_redirects": True}
    assert '<html lang="fr">' in client.get("/key/", **asked).text
    assert '<html lang="en">' in client.get("/key/language/en", **asked).text


def test_a_typed_flag_is_no_flag(client, tmp_path):
    form = {"pasted": "1,2,3,4,5", "reference": "Lisb5x7", "run": "1"}
    page = sent(client, **form, seed=f"--out={tmp_path}").text
    assert "To settle before" in page
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("../../a.csv", "a.csv"),
        ("C:\\fouille\\été.csv", "été.csv"),
        ("--out", "out"),
        ("..", "file"),
        ("con.txt", "_con.txt"),
        ("rapport.html", "_rapport.html"),
    ],
)
def test_the_name_of_an_upload_stays_in_its_folder(name, kept):
    assert file_names.safe_name(name) == kept


@pytest.mark.slow
def test_a_busy_port_the_language_and_a_clean_exit(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        with served(tmp_path, "--port", str(port), "--lang", "fr") as (address, process):
            parts = urlsplit(address)
            assert parts.hostname == "127.0.0.1"
            assert parts.port != port
            assert "Fichiers" in fetch(f"{address}new/estimate", b"pasted=stade%0AI%0AII")
            assert any(path.is_file() for path in tmp_path.glob("paleodem-*/*"))
            with closing(http.client.HTTPConnection(parts.netloc)) as connection:
                connection.request("GET", parts.path, headers={"Host": "example.org"})
                assert connection.getresponse().status == 403
            fetch(f"{address}quit", b"")
            assert process.wait(60) == 0
    assert not list(tmp_path.glob("paleodem-*"))
    with served(tmp_path, "--port", str(port)) as (address, _):
        assert urlsplit(address).port == port
