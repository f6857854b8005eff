"""Flows for a caller whose process is not ours, such as a notebook's kernel.

Prefect reads its settings from the environment as it is imported, and then takes over the root
logger and SIGTERM. So it runs in a child, and the caller may have a Prefect of their own.
"""

import pickle
from pathlib import Path
from typing import IO, Any, cast

from windsieve import children
from windsieve.errors import WindsieveError
from windsieve.progress import listener


def run_in_child(name: str, folder: Path, **parameters: Any) -> list[str]:
    """Run `nightly` or `backfill`. Returns why any file was refused."""
    with children.start("windsieve.deployments.flow_process") as child:
        requests, answers = cast(IO[bytes], child.stdin), cast(IO[bytes], child.stdout)
        try:
            pickle.dump((name, folder, parameters), requests)
            requests.flush()
            return _follow(answers)
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            raise WindsieveError(
                f"the {name} run was killed, perhaps for want of memory. "
                "What was published stays, and the next run does the rest."
            ) from None
        finally:  # after Ctrl-C too, the run has let go of its locks before this returns
            child.communicate()


def _follow(answers: IO[bytes]) -> list[str]:
    while True:
        match pickle.load(answers):
            case "say", text:
                listener().say(text)
            case "warn", text:
                listener().warn(text)
            case "failed", error:
                raise error
            case "refused", reasons:
                return list(reasons)
