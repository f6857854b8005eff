"""Real `windsieve` and `prefect` processes, for the drills."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

NO_SERVER = {"PREFECT_API_URL": ""}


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


@contextmanager
def in_background(log, *command, **more):
    """A process with a group of its own, as in a terminal. Nothing of it outlives the block."""
    with log.open("w") as output:
        process = start(*command, stdout=output, start_new_session=True, **more)
    try:
        yield process
    finally:
        if process.poll() is None:
            kill_family(process)


def family_of(process):
    parent = psutil.Process(process.pid)
    return [parent, *parent.children(recursive=True)]


def kill_family(process):
    """As a power cut does: none of them sees another end."""
    family = family_of(process)
    for sent in (signal.SIGSTOP, signal.SIGKILL):
        for member in family:
            with suppress(psutil.NoSuchProcess):
                member.send_signal(sent)
    process.wait()


def press_ctrl_c(process):
    """Interrupt the whole group, as a terminal does, and see that all of it ends."""
    children = family_of(process)[1:]
    os.killpg(process.pid, signal.SIGINT)
    process.wait(120)
    assert not [one for one in psutil.wait_procs(children, 10)[1] if one.status() != "zombie"]


def wait_for(condition, seconds=400, pause_s=0.5):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(pause_s)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]
