"""Sending joblib's work to a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager

from fpopt._support.errors import InputError, shown

_SECONDS_TO_CONNECT = 5
_SECONDS_FOR_A_WORKER = 30


@contextmanager
def cluster(scheduler: str | None) -> Iterator[None]:
    """Within the block, parallel work runs on the Dask cluster at this address, if there is one.

    scheduler: the cluster's address, such as "tcp://127.0.0.1:8786", or None for this machine.

    Returns a context manager. The workers need the same fpopt, and give the same numbers.

    >>> with fpopt.cluster(None):
    ...     table = fpopt.sweep(problem, {"setup_cost": [0, 10]}, ["rule-of-thumb"])
    """
    if scheduler is None:
        yield
        return
    import joblib

    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "scheduler needs Dask; install fpopt with its extra, as in pip install '.[dask]'"
        ) from None
    try:
        if not scheduler.strip():  # Dask would take it as leave to start a cluster.
            raise ValueError
        client = Client(scheduler, timeout=_SECONDS_TO_CONNECT)
    except (OSError, ValueError):
        raise InputError(
            f"scheduler is {shown(scheduler)}, which cannot be reached; give the address that "
            "`dask scheduler` prints, such as tcp://127.0.0.1:8786"
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
        except TimeoutError:
            raise InputError(
                f"scheduler is {shown(scheduler)}, which has no worker; run `dask worker` first"
            ) from None
        with joblib.parallel_config(backend="dask"):
            yield
