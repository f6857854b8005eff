"""Running a command, and measuring its time and the memory of all that it starts."""

import contextlib
import os
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import click
import psutil

SCRIPTS = Path(__file__).parent / "scripts"
WINDSIEVE = (sys.executable, "-m", "windsieve")

#: Listing a process's children takes milliseconds, so a long run is sampled less often.
_SHORTEST_PAUSE_S, _LONGEST_PAUSE_S = 0.01, 0.2


class Run(NamedTuple):
    """What a command took."""

    seconds: float
    peak_mb: float
    """The largest sampled sum of resident memory, over the process and its descendants."""
    output: str


def run(*command: object) -> Run:
    """Run a command to its end. A failure ends the benchmark, since its time would mean nothing."""
    words = [str(word) for word in command]
    samples, done = [0], threading.Event()
    # An installed program starts from cached bytecode, so every tool may cache its own.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    began = time.perf_counter()
    with psutil.Popen(
        words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, env=environment
    ) as process:
        sampler = threading.Thread(target=_sample, args=(process, samples, done), daemon=True)
        sampler.start()
        output, errors = process.communicate()
        seconds = time.perf_counter() - began
        done.set()
        sampler.join()
    if process.returncode:
        said = (output + errors).strip()[-2000:]
        raise click.ClickException(f"{' '.join(words)} exited with {process.returncode}:\n{said}")
    return Run(seconds, max(samples) / 1e6, output)


def typical(runs: Sequence[Run]) -> Run:
    """The run of median time."""
    return sorted(runs)[len(runs) // 2]


def _sample(process: psutil.Process, samples: list[int], done: threading.Event) -> None:
    pause_s = _SHORTEST_PAUSE_S
    while not done.wait(pause_s):
        with contextlib.suppress(psutil.Error):  # the command has just ended
            samples.append(sum(map(_resident, [process, *process.children(recursive=True)])))
        pause_s = min(1.1 * pause_s, _LONGEST_PAUSE_S)


def _resident(process: psutil.Process) -> int:
    try:
        return int(process.memory_info().rss)
    except psutil.Error:
        return 0
