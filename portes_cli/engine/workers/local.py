"""The cores of this machine: the calling thread, and a helper thread for each further core.

The helpers start once the work repays them. Each first runs its chunks itself, which serves where
NumPy and the kernel release Python's lock. If the helpers are seen to wait for that lock, or meet
code that is not thread-safe, each hands its chunks to a worker process of its own instead.
"""

import sys
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from portes_cli.engine import cleanup
from portes_cli.engine.workers.base import Chunk, pickled, pool_closed, run_chunk, stop_if_abandoned
from portes_cli.engine.workers.blas import limit_helper_thread
from portes_cli.engine.workers.contention import Contention, ThreadClock
from portes_cli.engine.workers.job import Job
from portes_cli.errors import PortesError
from portes_cli.usercode import NotThreadSafe, in_helper_thread

if TYPE_CHECKING:
    from portes_cli.engine.workers.child import Child

# The work, done or foreseen, that repays importing joblib, and that repays new interpreters.
_THREADS_REPAID_SECONDS = 0.3
_PROCESSES_REPAID_SECONDS = 1.0
_WATCH_SECONDS = 0.03
_SLOW_TO_IMPORT = ("scipy", "statsmodels")
# A helper that is still in a long piece after this is left to end by itself.
_CLOSING_SECONDS = 1.0


def available_cores() -> int:
    """Within the process's affinity and its container's CPU quota."""
    from joblib import cpu_count

    return int(cpu_count())


class LocalWorkers:
    def __init__(self, cores: int) -> None:
        self._cores = cores
        self._changed = threading.Condition()
        self._closed = threading.Event()
        self._job: Job | None = None
        self._contention: dict[str, Contention] = defaultdict(lambda: Contention(cores))
        self._children: list[Child] = []
        self._failure: BaseException | None = None
        self._busy_seconds = 0.0
        self._modules_at_start = set(sys.modules.copy())
        self._supervisor: threading.Thread | None = None

    def count(self) -> int:
        return self._cores

    def map(self, function: Callable[[Any], Any], items: Sequence[Any], unit: str) -> Iterator[Any]:
        job = Job(function, items, self._cores, self._contention[unit])
        if self._supervisor is None:
            self._supervisor = threading.Thread(target=self._supervise, daemon=True)
            # Where no thread may be started, this one does all the work.
            with suppress(RuntimeError):
                self._supervisor.start()
        try:
            while not job.is_delivered:
                yield from self._next_chunk(job).unpacked()
        finally:
            if self._job is job:
                self._job = None

    def close(self) -> None:
        with self._changed:
            self._closed.set()
            self._changed.notify_all()
        for child in self._children:
            child.kill()
        if self._supervisor is not None and self._supervisor.is_alive():
            self._supervisor.join(_CLOSING_SECONDS)

    # The calling thread

    def _next_chunk(self, job: Job) -> Chunk:
        """Work on later chunks until the next one in order is finished."""
        while True:
            with self._changed:
                if self._failure is not None:
                    raise self._failure
                self._job = job
                self._move_to_processes_if_repaid(job)
                chunk = job.deliver()
                span = job.claim() if chunk is None else None
                self._changed.notify_all()
                if chunk is not None:
                    return chunk
                if span is None:
                    # Without a timeout, Windows would not let Ctrl-C in.
                    self._changed.wait(timeout=0.5)
                    continue
            chunk = run_chunk(job.function, job.items[span])
            with self._changed:
                job.finish(span, chunk)

    def _repays(self, job: Job, seconds: float) -> bool:
        """Time already spent counts too, since many small maps may follow one another."""
        return job.has_work and max(job.seconds_left, self._busy_seconds) > seconds

    def _move_to_processes_if_repaid(self, job: Job) -> None:
        if job.is_for_processes or not job.contention.is_bound_to_python:
            return
        if (self._children and job.has_work) or self._repays(job, _PROCESSES_REPAID_SECONDS):
            job.is_for_processes = True
            # The function must not fill its caches while it is being pickled.
            self._changed.wait_for(lambda: not job.busy_threads)
            job.pickled_function = pickled(job.function, "--ncores")

    # The supervising thread

    def _supervise(self) -> None:
        try:
            helpers = None
            for job in self._watch():
                if helpers is None and job and self._repays(job, _THREADS_REPAID_SECONDS):
                    helpers = self._start_helpers()
                for child in self._children:
                    if death := child.death():
                        self._fail(death)
            list(helpers or ())
        except Exception as error:
            self._fail(PortesError(f"cannot start the workers: {error}; run with fewer --ncores"))

    def _watch(self) -> Iterator[Job | None]:
        """The job in hand, every so often, until the pool closes."""
        last = time.monotonic()
        while not self._closed.wait(_WATCH_SECONDS):
            job, now = self._job, time.monotonic()
            if job is not None:
                self._busy_seconds += now - last
            last = now
            yield job

    def _start_helpers(self) -> Iterator[None]:
        from joblib import Parallel, delayed

        helpers = self._cores - 1
        # Given one job, joblib would start no thread.
        parallel = Parallel(max(helpers, 2), "threading", return_as="generator", batch_size=1)
        return parallel(delayed(self._help)() for _ in range(helpers))

    def _fail(self, error: BaseException) -> None:
        with self._changed:
            if self._closed.is_set() or self._failure is not None:
                return
            self._failure = error
            if cleanup.on_fatal_error and isinstance(error, PortesError):
                cleanup.on_fatal_error(error)
            self._changed.notify_all()

    # The helper threads

    def _help(self) -> None:
        in_helper_thread.set(True)
        pool_closed.set(self._closed)
        child = None
        try:
            with self._changed:
                stop_if_abandoned()
                limit_helper_thread()
            while job := self._await_work():
                if job.pickled_function is None:
                    self._run_here(job)
                    continue
                child = child or self._start_child()
                child.load(job.pickled_function, self._modules_of_the_work)
                self._run_in(child, job)
        except BaseException as error:
            self._fail(error)
        finally:
            if child is not None:
                child.close()

    def _await_work(self) -> Job | None:
        with self._changed:
            while not self._closed.is_set():
                job = self._job
                if job and job.has_work and (job.pickled_function or _is_for_threads(job)):
                    return job
                self._changed.wait()
        return None

    def _run_here(self, job: Job) -> None:
        with self._changed:
            span = job.claim() if _is_for_threads(job) else None
            if span is None:
                return
            job.busy_threads += 1
        chunk, start = None, ThreadClock.now()
        try:
            chunk = run_chunk(job.function, job.items[span])
        except NotThreadSafe:
            job.contention.is_thread_safe = False
        finally:
            end = ThreadClock.now()
            with self._changed:
                job.busy_threads -= 1
                if chunk is None:
                    job.hand_back(span)
                else:
                    job.finish(span, chunk)
                    if chunk.seconds is not None:
                        job.contention.add(start, end)
                self._changed.notify_all()

    def _start_child(self) -> "Child":
        from portes_cli.engine.workers.child import Child

        with self._changed:
            stop_if_abandoned()
            self._children.append(Child())
            return self._children[-1]

    def _modules_of_the_work(self) -> list[str]:
        """A child imports these before it takes a chunk, which would else wait seconds for them."""
        loaded = sys.modules.copy()
        new = (name for name in loaded if name not in self._modules_at_start)
        return [name for name in new if name.partition(".")[0] in _SLOW_TO_IMPORT]

    def _run_in(self, child: "Child", job: Job) -> None:
        with self._changed:
            span = job.claim() if self._job is job else None
        if span is not None:
            chunk = child.run(job.items[span])
            with self._changed:
                job.finish(span, chunk)
                self._changed.notify_all()


def _is_for_threads(job: Job) -> bool:
    return job.contention.threads_help and not job.is_for_processes
