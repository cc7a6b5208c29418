"""Listen on this computer alone, until told to stop, and leave nothing behind."""

import logging
import secrets
import signal
import socket
import sys
import threading
import webbrowser
from contextlib import closing, suppress

from paleodem.core.language import Language
from paleodem.core.streams import write_line
from paleodem_app.output import console

LOOPBACK = "127.0.0.1"
_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


def serve(port: int, with_browser: bool, language: Language, page_language: str | None) -> None:
    listener, token = _listening(port), secrets.token_urlsafe(24)
    port = listener.getsockname()[1]
    address = f"http://{LOOPBACK}:{port}/{token}/"
    for name in _STOP_SIGNALS:
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.default_int_handler)
    console.show(address)
    advice = language.say("Keep this window open while you use the page. To stop, press Ctrl+C.")
    write_line(advice, sys.stderr)

    from waitress.server import create_server

    from paleodem_app.web import views
    from paleodem_app.web.state import Site
    from paleodem_app.web.uploads_folder import own_folder
    from paleodem_app.web.workers import Workers

    logging.getLogger("waitress").setLevel(logging.ERROR)
    with (
        suppress(KeyboardInterrupt),
        own_folder() as folder,
        closing(Workers()) as workers,
    ):
        site = Site(token, port, folder, workers, page_language, _stop_soon)
        # Above the page's own limit, so that it is the page that explains a refusal.
        limit = 50 * views.MAX_UPLOAD_BYTES
        server = create_server(
            views.application(site), sockets=[listener], threads=8, max_request_body_size=limit
        )
        if with_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        server.run()


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError:
        return socket.create_server((LOOPBACK, 0))


def _stop_soon() -> None:
    threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
