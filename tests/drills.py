"""Slow cases that are left to `make drills`."""

import pytest


def one_in(every, cases):
    """These cases for `parametrize`, of which `make test` runs one in `every`."""
    return [
        pytest.param(
            *(case if isinstance(case, tuple) else [case]),
            marks=[pytest.mark.drill] * bool(number % every),
        )
        for number, case in enumerate(cases)
    ]
