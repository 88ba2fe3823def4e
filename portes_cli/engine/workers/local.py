"""The cores of this machine: the calling thread, and one of joblib's threads for each other core.

Such a worker thread runs its chunks itself if the map is for threads, and else sends them to a
worker process of its own. The calling thread works from the start, and never waits for a start-up.
"""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from portes_cli.engine import cleanup
from portes_cli.engine.workers.base import Chunk, run_chunk
from portes_cli.engine.workers.blas import limit_worker_thread
from portes_cli.engine.workers.job import Job
from portes_cli.engine.workers.process import WorkerProcess
from portes_cli.errors import PortesError

# The work, done or foreseen, that repays importing joblib and starting the workers.
_START_SECONDS = 0.3
_POLL_SECONDS = 0.03
# A thread cannot be killed. One that is still in a chunk after this is left to end by itself.
_CLOSING_SECONDS = 1.0


def available_cores() -> int:
    """Within the process's affinity and its container's CPU quota."""
    from joblib import cpu_count

    return int(cpu_count())


class LocalWorkers:
    def __init__(self, cores: int) -> None:
        self._cores = cores
        self._changed, self._closed = threading.Condition(), threading.Event()
        self._job: Job | None = None
        self._failure: BaseException | None = None
        self._processes: list[WorkerProcess] = []
        self._starter = threading.Thread(target=self._start_workers, daemon=True)

    def count(self) -> int:
        return self._cores

    def map(
        self, function: Callable[[Any], Any], items: Sequence[Any], threads: bool
    ) -> Iterator[Any]:
        if len(items) == 1:
            yield from run_chunk(function, items).unpacked()
            return
        job = Job(function, items, self._cores, threads)
        if self._starter.ident is None:
            # Where no thread may be started, this one does all the work.
            with suppress(RuntimeError):
                self._starter.start()
        try:
            while job.delivered < len(items):
                yield from self._next_chunk(job).unpacked()
        finally:
            if self._job is job:
                self._job = None

    def close(self) -> None:
        with self._changed:
            self._closed.set()
            self._changed.notify_all()
        for process in self._processes:
            process.kill()
        if self._starter.is_alive():
            self._starter.join(_CLOSING_SECONDS)

    def _next_chunk(self, job: Job) -> Chunk:
        """Work on later chunks until the next one in order is finished."""
        while True:
            with self._changed:
                if self._failure is not None:
                    raise self._failure
                self._job, chunk = job, job.deliver()
                self._changed.notify_all()
                if chunk is not None:
                    return chunk
                if (span := job.claim()) is None:
                    # Without a timeout, Windows would not let Ctrl-C in.
                    self._changed.wait(timeout=0.5)
                    continue
            self._finish(job, span, run_chunk(job.function, job.items[span]))

    def _finish(self, job: Job, span: slice, chunk: Chunk) -> None:
        with self._changed:
            job.finish(span, chunk)
            self._changed.notify_all()

    def _start_workers(self) -> None:
        # Time already spent counts too, since many small maps may follow one another.
        due = time.monotonic() + _START_SECONDS
        while not (job := self._job) or time.monotonic() + job.seconds_left < due:
            if self._closed.wait(_POLL_SECONDS):
                return
        try:
            from joblib import Parallel, delayed

            tasks = [delayed(self._work)() for _ in range(self._cores - 1)]
            Parallel(len(tasks), "threading", batch_size=1)(tasks)
        except Exception as error:
            self._fail(PortesError(f"cannot start the workers: {error}", "run with fewer --ncores"))

    def _work(self) -> None:
        process = None
        try:
            with self._changed:
                if not self._closed.is_set():
                    limit_worker_thread()
            while job := self._await_job():
                if job.pickled:
                    with self._changed:
                        if self._closed.is_set():
                            return
                        if process is None:
                            self._processes.append(process := WorkerProcess())
                    process.load(job.pickled)
                with self._changed:
                    span = job.claim() if self._job is job else None
                if span and process and job.pickled:
                    self._finish(job, span, process.run(job.items[span]))
                elif span:
                    self._finish(job, span, run_chunk(job.function, job.items[span]))
        except BaseException as error:
            self._fail(error)
        finally:
            if process is not None:
                process.close()

    def _await_job(self) -> Job | None:
        with self._changed:
            while not self._closed.is_set():
                if (job := self._job) and job.has_work:
                    return job
                self._changed.wait()
        return None

    def _fail(self, error: BaseException) -> None:
        with self._changed:
            if self._closed.is_set() or self._failure is not None:
                return
            self._failure = error
            if cleanup.on_fatal_error and isinstance(error, PortesError):
                cleanup.on_fatal_error(error)
            self._changed.notify_all()
