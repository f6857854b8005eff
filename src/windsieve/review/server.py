"""Serves a review on this machine alone."""

import secrets
import threading
from collections.abc import Callable
from importlib import import_module

import uvicorn

from windsieve.errors import InputError
from windsieve.loopback import listen
from windsieve.reports import refresh_reports
from windsieve.review.app import review_app
from windsieve.store.workspace import Workspace


def serve(workspace: Workspace, port: int, announce: Callable[[str], None]) -> None:
    """Answer until interrupted. `announce` gets the address, whose token is new each time."""
    if workspace.is_read_only:
        raise InputError(
            f"{workspace.root} is read-only, so it cannot be reviewed. To read its pages, run "
            "`windsieve report --out FOLDER`."
        )
    with listen(port) as listener:
        refresh_reports(workspace)
        token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
        # The access log would show the token.
        config = uvicorn.Config(
            review_app(workspace.root, token, port), log_level="warning", access_log=False
        )
        # Great Expectations takes seconds to load, which the first edit should not wait for.
        threading.Thread(target=import_module, args=["windsieve.quality"]).start()
        announce(f"http://127.0.0.1:{port}/{token}/index.html")
        uvicorn.Server(config).run([listener])
