"""Taking turns at what a whole process shares, so that rigs can be reduced in several threads at once."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

_IMPORT_LOCK = threading.Lock()
_SETTINGS_LOCK = threading.RLock()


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
