"""Real servers on loopback, for the tests and the benchmark of fetching."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import sqlalchemy as sa

from tests.operations.processes import free_port

#: It has every character that means something in a URL.
PASSWORD = "tr0ub@dor/w1th:100%25#s1gns?"


def find_initdb():
    on_debian = map(str, Path("/usr/lib/postgresql").glob("*/bin"))
    return shutil.which("initdb", path=os.pathsep.join([*os.get_exec_path(), *on_debian]))


@contextmanager
def postgres_server():
    """A new cluster, whose sessions are in New York's time. It can `stop` and `start` again."""
    user = "nobody" if os.geteuid() == 0 else None  # it refuses to run as root
    programs, port = Path(find_initdb()).resolve().parent, free_port()
    with tempfile.TemporaryDirectory() as folder:

        def run(program, *arguments):
            command = [programs / program, "-D", "data", *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, capture_output=True)

        def start():
            options = f"-h 127.0.0.1 -p {port} -k '' -F -c timezone=America/New_York"
            run("pg_ctl", "start", "--log", "log", "-o", options)

        def stop():
            run("pg_ctl", "stop", "--mode", "fast")

        if user:
            shutil.chown(folder, user)
        Path(folder, "password").write_text(PASSWORD)
        run("initdb", "-Ureader", "-Ascram-sha-256", "--pwfile=password", "-EUTF8", "-N")
        start()
        url = sa.URL.create("postgresql+psycopg", "reader", PASSWORD, "127.0.0.1", port, "postgres")
        try:
            yield SimpleNamespace(
                engine=sa.create_engine(url, poolclass=sa.NullPool),
                address=f"postgresql+psycopg://reader:${{SCADA_PASSWORD}}@127.0.0.1:{port}/postgres",
                port=port,
                start=start,
                stop=stop,
            )
        finally:
            stop()
