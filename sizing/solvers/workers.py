"""Run tasks through joblib, on this machine's threads or on a Dask cluster."""

import logging
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any, Self

import joblib
from joblib.parallel import ParallelBackendBase, ThreadingBackend

from sizing.errors import InputError
from sizing.version import __version__

_ALL_CORES = -1
_MOST_JOBS = 1024
_TASKS_PER_ROUND_AND_WORKER = 32
"""joblib does not wait for its results to be read. Rounds limit how many can pile up in memory."""

Task = tuple[Any, ...]

PATIENCE_S = 20.0
"""How long tasks wait with no worker left. Dask restarts a crashed worker well within this."""

_CONNECT_TIMEOUT_S = 10
_WORKER_TIMEOUT_S = 60
_CHECKS_WITHIN_PATIENCE = 10
_REMEDY = "Start it again. A portfolio then goes on by itself, and a run with --resume"


class Workers:
    """The threads, or the cluster, that simulate designs. A cluster is used within `with`.

    One machine uses threads, not processes: the kernel releases the GIL, and threads share the
    site's arrays and the compiled code.

    Args:
        jobs: How many threads. None or -1 takes all cores.
        scheduler: The address of a Dask scheduler.

    Attributes:
        count: How many tasks can run at once.
    """

    def __init__(self, jobs: int | None = None, scheduler: str | None = None) -> None:
        if jobs is not None and not (1 <= jobs <= _MOST_JOBS or jobs == _ALL_CORES):
            raise InputError(
                f"--jobs is {jobs}. Give a number from 1 to {_MOST_JOBS}, "
                "or leave it out for all cores",
                code="bad-jobs",
            )
        if jobs is not None and scheduler:
            raise InputError(
                "--jobs would have no effect: the cluster's workers set the number. Remove it",
                code="no-effect",
            )
        self.count = joblib.cpu_count() if jobs is None or jobs == _ALL_CORES else jobs
        self._scheduler = scheduler
        self._cluster: Cluster | None = None

    def __enter__(self) -> Self:
        if self._scheduler:
            self._cluster = Cluster(self._scheduler)
            self.count = self._cluster.effective_n_jobs(_ALL_CORES)
        return self

    def __exit__(self, *_: object) -> None:
        if self._cluster:
            self._cluster.close()
            self._cluster = None

    def map(
        self,
        function: Callable[..., Any],
        shared: Any,
        tasks: Iterable[Task],
        count: int,
    ) -> Iterator[Any]:
        """Yield `function(shared, *task)` for each of `count` tasks, in order.

        A cluster is sent `shared` only once. `tasks` may be read from another thread.
        """
        if self._cluster:
            shared, jobs = self._cluster.send(shared), _ALL_CORES
        else:
            jobs = min(self.count, count)
        calls = (joblib.delayed(function)(shared, *task) for task in tasks)
        backend = self._cluster or _Threads(nesting_level=0)
        per_round = _TASKS_PER_ROUND_AND_WORKER * self.count
        for _ in range(0, count, per_round):
            parallel = joblib.Parallel(jobs, backend, return_as="generator", batch_size=1)
            yield from _quietly_closed(parallel(islice(calls, per_round)))

    def distribute(
        self, function: Callable[..., Any], tasks: Iterable[Task], in_parallel: bool
    ) -> Iterator[Any]:
        """Yield `function(*task)` for long tasks with small results, in the order that they end.

        Such a task, as the search of a whole site, spends much of its time in Python. So one
        machine runs these in processes, or here, one after another, unless `in_parallel`.
        """
        jobs = _ALL_CORES if self._cluster else self.count if in_parallel else 1
        options = {} if self._cluster else {"initializer": _start_process}
        parallel = joblib.Parallel(
            jobs, self._cluster or "loky", "generator_unordered", batch_size=1, **options
        )
        try:
            yield from _quietly_closed(parallel(joblib.delayed(function)(*own) for own in tasks))
        except BrokenExecutor:
            raise InputError(
                "A worker process was ended, perhaps for want of memory. Finished work is kept: "
                "start again with fewer --jobs",
                code="worker-lost",
            ) from None

    @property
    def is_cluster(self) -> bool:
        """Whether tasks go to a Dask cluster."""
        return bool(self._scheduler)


class _Threads(ThreadingBackend):
    """Waits for each result. joblib's default looks every 10 ms, which outlasts many tasks."""

    supports_retrieve_callback = False
    supports_return_generator = True

    def retrieve_result(self, out: Any, timeout: float | None = None) -> Any:
        return self.retrieve_result_callback(out.get(timeout))


def _quietly_closed(results: Generator[Any, None, None]) -> Iterator[Any]:
    """`yield from` alone would close joblib's results, and warn of the tasks that Ctrl-C drops."""
    try:
        for result in results:  # noqa: UP028
            yield result
    except GeneratorExit:
        with warnings.catch_warnings(action="ignore"):
            results.close()
        raise


def _start_process() -> None:
    """Leave Ctrl-C to the parent, and end when the parent does, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = os.getppid()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


class Cluster(ParallelBackendBase):
    """A connection to a Dask scheduler, which runs joblib's tasks until it has no worker left.

    joblib's own Dask backend scatters its arguments, and hangs when the worker that holds one dies.
    """

    supports_retrieve_callback = True

    def __init__(self, address: str) -> None:
        super().__init__(nesting_level=0)
        self._client = _connect(address)
        self._shared: Any = None
        self._sent: Any = None
        self._pending: set[Any] = set()
        self._has_no_workers = False
        self._is_closed = threading.Event()
        threading.Thread(target=self._watch_workers, daemon=True).start()

    def close(self) -> None:
        """Leave the cluster, which goes on running."""
        self._is_closed.set()
        # Dask logs tracebacks when it leaves a scheduler that is gone, which we have reported.
        logger = logging.getLogger("distributed.client")
        level = logger.level
        logger.setLevel(logging.CRITICAL)
        try:
            self._client.close()
        finally:
            logger.setLevel(level)

    def send(self, shared: Any) -> Any:
        """Send data that all tasks share, once, and return the future that stands for it.

        It goes as a task of its own, which the scheduler can run again. Scattered data would be
        lost with the worker that holds it, since Dask drops spare copies.
        """
        if shared is not self._shared:
            with warnings.catch_warnings(action="ignore"):  # Dask advises against a large task.
                self._sent = self._submit(partial(_same, shared))
            self._shared = shared
        return self._sent

    def effective_n_jobs(self, n_jobs: int) -> int:
        """Return the workers' threads. With fewer than 2, joblib would run the tasks itself."""
        return max(self._threads(), 2)

    def submit(self, func: Any, callback: Callable[[Any], None]) -> Any:
        """Start one of joblib's batches, which holds one task."""
        [(function, arguments, _)] = func.items
        future = self._submit(function, *arguments)
        self._pending.add(future)
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, out: Any) -> list[Any]:
        """Return the results of a batch that has ended."""
        from distributed import KilledWorker

        try:
            return [out.result()]
        except (KilledWorker, CancelledError, OSError) as error:
            raise self._loss(error) from None
        finally:
            self._pending.discard(out)

    def _submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return self._client.submit(function, *arguments, pure=False)
        except Exception as error:
            if self._client.status == "running":
                raise
            raise self._loss(error) from None

    def _loss(self, error: BaseException) -> InputError:
        cause = "no worker is left" if self._has_no_workers else type(error).__name__
        text = f"--scheduler: the cluster was lost ({cause}). {_REMEDY}"
        return InputError(text, code="cluster-lost")

    def _threads(self) -> int:
        with suppress(Exception):  # A scheduler that is gone has no workers either.
            return sum(self._client.nthreads().values())
        return 0

    def _watch_workers(self) -> None:
        """Cancel the tasks of a cluster without workers: its scheduler would keep them for ever."""
        last_seen = time.monotonic()
        while not self._is_closed.wait(PATIENCE_S / _CHECKS_WITHIN_PATIENCE):
            if self._threads():
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > PATIENCE_S:
                self._has_no_workers = True
                with suppress(Exception):  # Without a scheduler, Dask cancels them itself.
                    self._client.cancel(list(self._pending))


def _same(value: Any) -> Any:
    return value


def _version() -> str:
    return __version__


def _connect(address: str) -> Any:
    """Return a client of a scheduler whose workers all have this version."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. In the project\'s folder, run: pip install ".[cluster]"',
            code="missing-package",
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_TIMEOUT_S)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler {address}: no answer ({error}). Start `dask scheduler` there",
            code="no-scheduler",
        ) from None
    try:
        client.wait_for_workers(1, timeout=_WORKER_TIMEOUT_S)
        versions = set(client.run(_version).values())
    except (TimeoutError, ImportError):
        versions = set()
    if versions != {__version__}:
        client.close()
        raise InputError(
            f"--scheduler {address}: start `dask worker` there, "
            f"with sizing {__version__} on every worker",
            code="no-workers",
        )
    return client
