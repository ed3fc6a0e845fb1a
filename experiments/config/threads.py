"""Running in this process as a sweep's workers do."""

import contextlib
import functools
import os
from collections.abc import Iterator

from threadpoolctl import ThreadpoolController

# The environment in which every BLAS that is loaded has one thread.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@contextlib.contextmanager
def one_thread() -> Iterator[None]:
    """For all that may design a gait, since it is kept for later runs.

    More threads sum in another order, which changes a fitted gait's last bits and so its rows.
    """
    with _libraries().limit(limits=1, user_api="blas"):
        yield


@functools.cache
def _libraries() -> ThreadpoolController:
    if not ONE_THREAD.items() <= os.environ.items():
        import scipy.linalg  # noqa: F401  (its BLAS can be limited only once it is loaded)
    return ThreadpoolController()
