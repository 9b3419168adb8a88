"""Ctrl-C during a call that calls back into Python, where ctypes would swallow the exception."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def held_interrupt(notice: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Calls `notice` on Ctrl-C, and lets the usual handler have it once the block has ended."""
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(usual):
        yield
        return
    caught = []

    def hold(number: int, _: object) -> None:
        caught.append(number)
        notice()

    signal.signal(signal.SIGINT, hold)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        if caught:
            usual(signal.SIGINT, None)
