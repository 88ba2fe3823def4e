"""Whether threads can share a kind of work, judged by how long they wait for Python's lock."""

import time
from collections import deque
from typing import NamedTuple

# Less than this is too little to judge by.
_SAMPLE_SECONDS = 0.12
_CHUNKS_REMEMBERED = 25
# Past this share of waiting, two threads would gain less than processes do.
_MOST_BLOCKED = 0.12
# Threads that gain less than this on one thread only disturb it.
_LEAST_GAIN = 1.3


def _seconds_without_a_core() -> float:
    """Linux tells how long a busy machine held this thread back, which is no fault of the work."""
    try:
        with open("/proc/thread-self/schedstat", "rb") as file:
            return int(file.read().split()[1]) / 1e9
    except (OSError, ValueError, IndexError):
        return 0.0


class ThreadClock(NamedTuple):
    running: float
    blocked: float

    @classmethod
    def now(cls) -> "ThreadClock":
        held_back, running = _seconds_without_a_core(), time.thread_time()
        return cls(running, time.perf_counter() - running - held_back)


class Contention:
    def __init__(self, threads: int) -> None:
        self.is_thread_safe = True
        self._threads = threads
        self._seconds = self._blocked_share = 0.0
        self._shares: deque[float] = deque(maxlen=_CHUNKS_REMEMBERED)

    def add(self, start: ThreadClock, end: ThreadClock) -> None:
        blocked = end.blocked - start.blocked
        seconds = end.running - start.running + blocked
        self._seconds += seconds
        self._shares.append(blocked / max(seconds, 1e-9))
        if self._seconds > _SAMPLE_SECONDS:
            # The median, since one pause to collect garbage says nothing of the work.
            self._blocked_share = sorted(self._shares)[(len(self._shares) - 1) // 2]

    @property
    def is_bound_to_python(self) -> bool:
        return not self.is_thread_safe or self._blocked_share > _MOST_BLOCKED

    @property
    def threads_help(self) -> bool:
        return self.is_thread_safe and self._threads * (1 - self._blocked_share) > _LEAST_GAIN
