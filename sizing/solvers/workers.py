"""Run tasks on this machine's cores or on a Dask cluster, through joblib."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from types import TracebackType
from typing import Any, Self

import joblib

from sizing.errors import InputError
from sizing.version import __version__

_CONNECT_TIMEOUT_S = 10
_WORKER_TIMEOUT_S = 60


class Workers:
    """Threads serve locally: the kernel releases the GIL, and they share the site's arrays."""

    def __init__(self, jobs: int | None = None, scheduler: str | None = None) -> None:
        if jobs is not None and not (1 <= jobs <= 1024 or jobs == -1):
            raise InputError(f"--jobs is {jobs}. Give a number from 1 to 1024, or leave it out for all cores")
        if jobs is not None and scheduler:
            raise InputError("--jobs would have no effect: the cluster's workers set the number. Remove it")
        self.count: int = joblib.cpu_count() if jobs in (None, -1) else jobs
        self._scheduler = scheduler
        self._stack = ExitStack()
        self._client: Any = None
        self._backend: Any = "threading"
        self._shared: Any = None

    def __enter__(self) -> Self:
        if self._scheduler:
            self._client = self._stack.enter_context(_connect(self._scheduler))
            self.count = sum(self._client.nthreads().values())
        return self

    def __exit__(self, kind: Any, error: BaseException | None, traceback: TracebackType | None) -> None:
        self._stack.close()

    def map(
        self, function: Callable[..., Any], shared: Any, tasks: Iterable[tuple[Any, ...]], count: int
    ) -> Iterator[Any]:
        """Yield `function(shared, *task)` for each of `count` tasks, in order. A cluster is sent `shared` once."""
        if count == 1 and self._client is None:  # Starting threads would take longer than a small task does.
            yield from (function(shared, *task) for task in tasks)
            return
        if self._client is not None and shared is not self._shared:
            with joblib.parallel_config(backend="dask", client=self._client, scatter=[shared]) as config:
                self._backend, self._shared = config["backend"], shared
        parallel = joblib.Parallel(
            n_jobs=self.count if self._client is None else -1,
            backend=self._backend,
            batch_size=1,
            return_as="generator",
        )
        results = parallel(joblib.delayed(function)(shared, *task) for task in tasks)
        try:
            # `yield from` would close the results itself, with a warning about the tasks that Ctrl-C drops.
            for result in results:  # noqa: UP028
                yield result
        finally:
            with warnings.catch_warnings(action="ignore"):
                results.close()


def _version() -> str:
    return __version__


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. In the project\'s folder, run: pip install ".[cluster]"') from None
    try:
        client = Client(address, timeout=_CONNECT_TIMEOUT_S)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: no answer ({error}). Start `dask scheduler` there") from None
    try:
        client.wait_for_workers(1, timeout=_WORKER_TIMEOUT_S)
        versions = set(client.run(_version).values())
    except (TimeoutError, ImportError):
        versions = set()
    if versions != {__version__}:
        client.close()
        raise InputError(f"--scheduler {address}: start `dask worker` there, with sizing {__version__} on every worker")
    return client
