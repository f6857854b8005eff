"""A socket that only this machine can reach."""

import socket

from windsieve.errors import InputError


def listen(port: int) -> socket.socket:
    """On this port, or with 0 on any that is free."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        why = str(error.strerror).partition(" (")[0]  # os.strerror lacks Windows' socket errors
        raise InputError(f"port {port}: {why}. Give another with --port.") from None
    # asyncio leaves Nagle's algorithm on for a socket that it is handed: 40 ms for each request.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
