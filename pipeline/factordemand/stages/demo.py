"""The whole job on the built-in synthetic economy."""

from collections.abc import Callable
from functools import partial

from factordemand.demo import vintages
from factordemand.stages.run import StoreLike, as_store, run
from factordemand.store.run import Run
from factordemand.store.store import DEFAULT_STORE


def run_demo(
    *,
    seed: int = 1,
    store: StoreLike = DEFAULT_STORE,
    jobs: int | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> tuple[Run, Run]:
    """Write two synthetic vintages to `demo` in the store; estimate the first, and the second like it.

    Parameters
    ----------
    seed
        Of the synthetic economy.
    store, jobs, progress
        As in `run`.

    Examples
    --------
    >>> import factordemand as fd
    >>> first, second = fd.run_demo()  # doctest: +SKIP
    """
    store = as_store(store)
    folder = store.folder / "demo"
    vintages.write_demo(folder, seed)
    estimate = partial(run, store=store, jobs=jobs, progress=progress)
    first = estimate(folder / vintages.STUDY, tag="synthetic-2011")
    return first, estimate(data=folder / vintages.SECOND, like=first, tag="synthetic-2012")
