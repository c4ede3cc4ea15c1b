"""The executor that --jobs or --scheduler asks for."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..errors import InputError, shown
from ..runtime.parallel import Workers
from .options import Options


@contextmanager
def workers(options: Options) -> Iterator[Workers]:
    jobs, address = options["jobs"], options["scheduler"]
    if jobs and address:
        raise InputError("give either --jobs or --scheduler")
    if address:
        with _dask_client(address) as client:
            yield client
    elif jobs and jobs > 1:
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import active_children

        # Ctrl-C is handled here, once.
        with ProcessPoolExecutor(jobs, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN)) as pool:
            try:
                yield pool
            except KeyboardInterrupt:
                for process in active_children():
                    process.terminate()
                raise
    else:
        yield None


def _dask_client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'dcw-exact[dask]'") from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"no Dask scheduler answers at {shown(address)}: {error}") from None
