"""Prefect's server, in a process that ends when its parent does, even a parent that is killed."""

import os
import sys
import threading

import uvicorn

from windsieve import children
from windsieve.deployments.quick_retry import QuickRetry
from windsieve.errors import InputError
from windsieve.loopback import listen

_SHUTDOWN_S = 5


def main(port: int, *, temporary: bool) -> None:
    """Print the port once it is bound, then serve until standard input closes."""
    parent = children.pipe_from_parent()
    try:
        listener = listen(port)
    except InputError as error:
        sys.exit(str(error))
    port = listener.getsockname()[1]
    print(port, flush=True)
    # Without this, any web page open in a browser on this machine could call the API.
    origins = f"http://127.0.0.1:{port},http://localhost:{port}"
    os.environ.setdefault("PREFECT_SERVER_CORS_ALLOWED_ORIGINS", origins)
    os.environ["PREFECT_API_URL"] = f"http://127.0.0.1:{port}/api"

    from prefect.server.api.server import create_app  # it reads the settings above

    app = create_app(ephemeral=temporary, final=True)
    server = uvicorn.Server(
        uvicorn.Config(QuickRetry(app), log_level="error", timeout_graceful_shutdown=1)
    )

    def stop() -> None:
        server.should_exit = True
        threading.Event().wait(_SHUTDOWN_S)
        os._exit(0)

    children.when_closed(parent, stop)
    server.run([listener])
    os._exit(0)  # the interpreter would take seconds to unload the app


if __name__ == "__main__":
    main(int(sys.argv[1]), temporary=sys.argv[2] == "temporary")
