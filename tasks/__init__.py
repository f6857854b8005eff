"""Prefect tasks: thin, named steps that call the library."""
