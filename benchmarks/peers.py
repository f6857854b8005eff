"""The environments of the peers. Each is timed with the library versions that it picks."""

import os
import shutil
import sys
from pathlib import Path

import click

from benchmarks.processes import run

_REQUIREMENTS = {"flasc": ("flasc==2.5.*", "pyarrow"), "openoa": ("openoa==3.2.*", "pyarrow")}

peers_option = click.option(
    "--peers",
    type=click.Path(file_okay=False, path_type=Path),
    default="build/peers",
    show_default=True,
    help="Where FLASC and OpenOA are installed, from PyPI, on first use.",
)


def python_of(peer: str, folder: Path) -> Path:
    """The interpreter that has this peer, which is installed if it is not there yet."""
    home, wanted = folder.absolute() / peer, _REQUIREMENTS[peer]
    python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    receipt = home / "installed.txt"
    if receipt.exists() and tuple(receipt.read_text().split()) == wanted:
        return python
    click.echo(f"Installing {wanted[0]} in {home}", err=True)
    if uv := shutil.which("uv"):
        run(uv, "venv", "--allow-existing", "--python", sys.executable, home)
        # pip compiles too. Without that, the peer's imports would be timed unfairly.
        run(uv, "pip", "install", "--compile-bytecode", "--python", python, *wanted)
    else:
        run(sys.executable, "-m", "venv", home)
        run(python, "-m", "pip", "install", *wanted)
    receipt.write_text("\n".join(wanted))
    return python
