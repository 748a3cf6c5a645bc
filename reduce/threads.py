"""Taking turns at what a whole process shares, so that rigs can be reduced in several threads at once."""

import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

_IMPORT_LOCK = threading.Lock()
_SETTINGS_LOCK = threading.RLock()
# Held for every use of Pint. `cache` lets two threads each build a registry, and their units do not mix.
PINT_LOCK = threading.Lock()

# A forked worker would wait for ever on a lock that another thread held. A fork takes these from last to
# first, so the settings, under which the others may be taken, come last.
if hasattr(os, "register_at_fork"):
    for _lock in (PINT_LOCK, _IMPORT_LOCK, _SETTINGS_LOCK):
        os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)


def library(name: str) -> Any:
    """Import a library on first use. Python fails if two threads enter one package by different modules."""
    with _IMPORT_LOCK:
        return import_module(name)


@contextmanager
def own_settings() -> Iterator[None]:
    """One thread at a time may change the warning filters, which are put back, or Matplotlib's settings.

    Threads that overlapped would each put back what the other had changed, and leave it so for good.
    """
    with _SETTINGS_LOCK, warnings.catch_warnings():
        yield
