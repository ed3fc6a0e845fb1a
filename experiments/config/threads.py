"""Running in this process as a sweep's workers do."""

import contextlib
import functools
from collections.abc import Iterator

import scipy.linalg  # noqa: F401  (its BLAS is limited only if it is loaded first)
from threadpoolctl import ThreadpoolController

_libraries = functools.cache(ThreadpoolController)  # finding them takes milliseconds


@contextlib.contextmanager
def one_thread() -> Iterator[None]:
    """For all that may design a gait, since it is kept for later runs.

    More threads sum in another order, which changes a fitted gait's last bits and so its rows.
    """
    with _libraries().limit(limits=1, user_api="blas"):
        yield
