"""Runs a flow once, in this process, with a server for as long as it takes."""

import json
import os
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from typing import Any

from windsieve.errors import WindsieveError, describe
from windsieve.store.workspace import Workspace

#: Prefect caps a run's parameters at 512 KiB, which this many of the longest paths stay under.
_MOST_PATHS_AS_A_PARAMETER = 20


def run_flow(name: str, folder: Path, paths: Sequence[Path] = (), **parameters: Any) -> list[str]:
    """Run `nightly` or `backfill`. Returns why any file was refused."""
    # The logs still reach Prefect. The listener gets plain lines instead of tracebacks.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    from windsieve.deployments import server

    module = f"windsieve.flows.{name}"

    def load_libraries() -> None:
        import_module(module)
        import_module("windsieve.quality")

    with ExitStack() as stack:
        try:
            workspace = Workspace.open(folder)
            stack.enter_context(server.for_one_command(workspace, load_libraries))
        except (WindsieveError, OSError) as error:
            from windsieve.tasks.alerts import alert_without_prefect

            alert_without_prefect(Workspace(folder), name, describe(error))
            raise
        parameters |= _as_parameter(paths, stack) if paths else {}
        return list(getattr(import_module(module), name)(str(workspace.root), **parameters))


def _as_parameter(paths: Sequence[Path], stack: ExitStack) -> dict[str, Any]:
    """A few paths go to the flow as they are, to show in Prefect's UI, and many in a file."""
    names = [str(path.absolute()) for path in paths]
    if len(names) <= _MOST_PATHS_AS_A_PARAMETER:
        return {"paths": names}
    folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="windsieve-"))
    path_list = Path(folder, "paths.json")
    path_list.write_text(json.dumps(names), encoding="utf-8")
    return {"path_list": str(path_list)}
