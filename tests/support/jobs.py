"""Jobs for worker processes, which must be able to import them."""

import os
import sys
import time


def count_to(last, progress):
    print("A job may print.", flush=True)
    for number in range(1, last + 1):
        progress(number, f"of {last}")
    return last


def hold(release, progress):
    """Reports its process, and goes on until the file ``release`` exists."""
    progress(os.getpid())
    while not release.exists():
        time.sleep(0.01)
    return release.name


def fail(error):
    raise error


def loaded_modules():
    return set(sys.modules)
