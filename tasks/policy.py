"""What all the tasks share: no caching, and retries for passing faults only."""

import errno
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from prefect import Task, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State, TaskRun

_P = ParamSpec("_P")
_R = TypeVar("_R")

#: What a network share or a busy disk raises for a while. Bad data or a full disk stays bad.
_PASSING = {errno.EAGAIN, errno.EBUSY, errno.EIO, errno.ESTALE, errno.ETIMEDOUT, errno.ECONNRESET}


def is_passing(error: object) -> bool:
    return isinstance(error, OSError) and error.errno in _PASSING


def _worth_retrying(_task: Task[..., Any], _run: TaskRun, state: State[Any]) -> bool:
    return is_passing(state.result(raise_on_failure=False))


def step(name: str, run_name: str | None = None) -> Callable[[Callable[_P, _R]], Task[_P, _R]]:
    """Make a function a task, which the UI shows under `name`."""
    return task(
        name=name,
        task_run_name=run_name or name,
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=2,
        retry_delay_seconds=[2, 15],
        retry_condition_fn=_worth_retrying,
    )
