"""A worker of a Dask cluster may clean two turbines at once, in threads."""

import subprocess
import sys

#: The second thread starts as soon as scikit-image shows a module that the first is importing.
SCRIPT = """
import sys, threading, time
import numpy as np, skimage
from windsieve.cleaning.fitted.stacks import Stacks

def fit():
    Stacks.of(np.full(9, 8.0), np.full(9, 500.0), np.full(9, -5.0), 2000)

assert "skimage.morphology" not in sys.modules
(first := threading.Thread(target=fit)).start()
while first.is_alive() and "morphology" not in vars(skimage):
    time.sleep(0)
fit()
"""


def test_a_thread_waits_for_the_library_that_another_is_importing():
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=False
    )
    assert (done.returncode, done.stderr) == (0, "")
