"""The page's server. It listens on this computer alone, until it is told to stop."""

import logging
import secrets
import signal
import socket
import sys
import threading
import webbrowser
from typing import TYPE_CHECKING

from paleodem.core import cleanup
from paleodem.core.language import Language
from paleodem.core.streams import check_written, is_disk_full, write_line
from paleodem_app import ending
from paleodem_app.output import console
from paleodem_app.web import uploads_folder

if TYPE_CHECKING:
    from paleodem_app.web.state import Site

LOOPBACK = "127.0.0.1"
_SECONDS_TO_SAY_GOODBYE = 0.5


def serve(port: int, with_browser: bool, language: Language, page_language: str | None) -> None:
    """Serve the page on `port`, or on a free one, until Quit or a signal ends the process.

    `language` is that of the console. Without a `page_language`, the page follows the browser's.
    """
    listener = _listening_socket(port)
    port = listener.getsockname()[1]
    token = secrets.token_urlsafe(24)
    address = f"http://{LOOPBACK}:{port}/{token}/"
    # Stopping is how the page is meant to end, so it is no failure.
    ending.planned.status = 0
    ending.planned.line = language.say(
        "paleodem has stopped, and its copies of your files are removed."
    )
    # A shell starts its background jobs deaf to Ctrl-C, but the page promises to answer it.
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        ending.end_on(signal.SIGINT)
    with listener, uploads_folder.temporary_folder() as folder:
        console.show(address)
        check_written()
        advice = language.say(
            "Keep this window open while you use the page. To stop, press Ctrl+C."
        )
        write_line(advice, sys.stderr)

        from paleodem_app.web.state import Site
        from paleodem_app.web.workers import Workers

        workers = Workers()
        with cleanup.afterwards(workers.close):
            site = Site(token, port, folder, workers, page_language, _stop_soon)
            _answer_requests(site, listener, address if with_browser else None)


def _answer_requests(site: "Site", listener: socket.socket, address_to_open: str | None) -> None:
    """Run the server's loop, and open a browser at `address_to_open` if there is one."""
    from waitress.server import create_server

    from paleodem_app.web import views

    logging.getLogger("waitress").setLevel(logging.ERROR)
    application = views.application(site)
    application.register_error_handler(OSError, _full_disk_notice)
    server = create_server(
        application,
        sockets=[listener],
        threads=8,
        # Above the page's own limit, so that it is the page that explains a refusal.
        max_request_body_size=50 * views.MAX_UPLOAD_BYTES,
        # Beyond these sizes, waitress uses the disk, and drops the connection if that is full.
        inbuf_overflow=2 * views.MAX_UPLOAD_BYTES,
        outbuf_overflow=2 * views.MAX_UPLOAD_BYTES,
    )
    if address_to_open:
        threading.Thread(target=webbrowser.open, args=[address_to_open], daemon=True).start()
    server.run()


def _full_disk_notice(error: OSError) -> tuple[str, int]:
    """Return the page and the HTTP status for a request that met a full disk."""
    from flask import request, url_for

    from paleodem_app.web.state import page_of

    if not is_disk_full(error):
        raise error
    # The form of a study is posted to the study's own address, where its settings still are.
    is_study = request.endpoint == "pages.study"
    back = request.path if is_study else url_for("pages.home")
    return page_of("notice.html", text=uploads_folder.NO_ROOM, back=back), 507


def _listening_socket(port: int) -> socket.socket:
    """Return a socket that listens on `port` of this computer, or on a free one if that is busy."""
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError:
        return socket.create_server((LOOPBACK, 0))


def _stop_soon() -> None:
    """End the process, once the browser has had time to receive the page that says goodbye."""
    threading.Timer(_SECONDS_TO_SAY_GOODBYE, ending.end_now).start()
