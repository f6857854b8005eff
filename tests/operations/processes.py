"""Real `windsieve` and `prefect` processes, for the drills."""

import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path


def start(program, *arguments, env=None, **more):
    command = [str(Path(sys.executable).with_name(program)), *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    # A shell's background job ignores Ctrl-C, and its children would inherit that.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen(command, env=os.environ | (env or {}), **pipes | more)
    finally:
        signal.signal(signal.SIGINT, before)


def finish(process, exit_code=0):
    output = process.communicate(timeout=900)[0]
    assert process.returncode == exit_code, output
    return output


def wait_for(condition, seconds=400):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.5)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]
