"""Where the industries are estimated: in this process, on all cores, or on a Dask cluster."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from factordemand.errors import InputError
from factordemand.estimation.threads import on_one_thread

T = TypeVar("T")

# Starting workers costs about a second, and is repaid only by work that would take several.
_SECONDS_WORTH_WORKERS = 4.0
_SECONDS_TO_CONNECT = 10


@dataclass(frozen=True)
class Workers:
    """`jobs` is the number of processes; None uses all cores once the work proves long enough.

    `progress` is told a label, the tasks done and the tasks in all.
    """

    jobs: int | None = None
    scheduler: str | None = None
    progress: Callable[[str, int, int], None] | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1 and self.jobs != -1:
            raise InputError(f"jobs is {self.jobs}. Give 1 or more, or -1 for all cores.")

    def run(self, label: str, tasks: list[Callable[[], T]]) -> list[T]:
        """The tasks' results, in their order. One that is done here leaves the list, and so is freed."""
        results: list[T] = []
        report = self.progress or (lambda label, done, total: None)
        report(label, 0, count := len(tasks))
        for result in _on_cluster(tasks, self.scheduler) if self.scheduler else self._on_this_machine(tasks):
            results.append(result)
            report(label, len(results), count)
        return results

    def _on_this_machine(self, tasks: list[Callable[[], T]]) -> Iterator[T]:
        done, started = 0, 0.0
        while tasks and self.jobs in (None, 1):
            yield on_one_thread(tasks.pop(0))
            done += 1
            # The first task also pays for imports, so the clock starts after it.
            if done == 1:
                started = time.perf_counter()
            elif self.jobs is None:
                pace = (time.perf_counter() - started) / (done - 1)
                if pace * len(tasks) > _SECONDS_WORTH_WORKERS:
                    break
        if tasks:
            yield from _on_cores(tasks, self.jobs or -1)


def _on_cores(tasks: Sequence[Callable[[], T]], jobs: int) -> Iterator[T]:
    from joblib import Parallel, delayed, parallel_config

    with parallel_config(backend="loky", inner_max_num_threads=1):
        pool = Parallel(jobs, return_as="generator", initializer=_end_with_parent, initargs=(os.getpid(),))
    with _deaf_to_ctrl_c():
        results: Iterator[T] = pool(delayed(on_one_thread)(task) for task in tasks)
    return results


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Workers that start meanwhile inherit this, and so print no traceback while they load."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _end_with_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive one that is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _on_cluster(tasks: Sequence[Callable[[], T]], address: str) -> Iterator[T]:
    from factordemand.store.contents import code_version

    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install factordemand with its extra, [dask].") from None
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_SECONDS_TO_CONNECT)
            versions = set(client.run(code_version).values())
        except TimeoutError:
            raise InputError(f"the Dask scheduler at {address} has no workers.") from None
        except ImportError:
            versions = {"none"}
        # A run's id vouches for the code that computed it.
        if versions != {code_version()}:
            raise InputError(
                f"the workers at {address} have factordemand {', '.join(sorted(versions))}, and this is "
                f"{code_version()}. Install the same on all."
            )
        for future in client.map(on_one_thread, tasks, pure=False):
            yield future.result()
