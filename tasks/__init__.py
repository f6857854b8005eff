"""Prefect tasks: thin, named steps that call the library."""

from windsieve.offline import set_prefect_defaults

set_prefect_defaults()
