"""The tasks of one call, as the client sees them."""

import queue
import uuid
from collections.abc import Callable, Mapping
from concurrent.futures import CancelledError
from itertools import count
from typing import Any

from distributed import Client

from .._models import ModelFiles
from .._program import Option
from .._result import Answer, failure
from ._task import solve_task, stop

# The longest wait, in seconds, before the client looks again at the clock and at the cluster.
TICK = 0.25
# A program that the system killed gets one more try. Dask counts the deaths of workers by itself.
RETRIES = 1


class Batch:
    """Hands each task's answer to `receive`, with the task's number. On exit it cancels what is left."""

    def __init__(self, client: Client, receive: Callable[[int, Answer], None]) -> None:
        if not isinstance(client, Client) or client.asynchronous:
            raise TypeError("the first argument must be a dask.distributed.Client that is not asynchronous")
        self.client: Any = client
        self.receive = receive
        self.name = uuid.uuid4().hex
        self.serials = count()
        self.pending: dict[Any, int] = {}
        self.finished: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def __enter__(self) -> "Batch":
        return self

    def __exit__(self, *exception: object) -> None:
        if self.pending and self.client.status == "running":
            self.client.cancel(list(self.pending))

    def submit(self, number: int, files: ModelFiles, options: Mapping[str, Option]) -> None:
        # The model goes in the task, which the scheduler keeps. Scattered data would die with its worker.
        key = f"minlp-{self.name}-{next(self.serials)}"
        future = self.client.submit(solve_task, self.name, files, options, key=key, retries=RETRIES)
        self.pending[future] = number
        future.add_done_callback(self.finished.put)

    def collect(self, timeout: float = TICK) -> None:
        """Waits for a task to end, and takes the answers of all that have."""
        try:
            self.take(self.finished.get(timeout=timeout))
            while True:
                self.take(self.finished.get_nowait())
        except queue.Empty:
            if self.client.status in ("closing", "closed"):
                raise CancelledError("the client was closed") from None

    def take(self, future: Any) -> None:
        if future not in self.pending:
            return
        try:
            answer = future.result()
        except Exception as error:
            if future.cancelled() or self.client.status != "running":
                raise CancelledError(f"the task {future.key} was cancelled") from error
            answer = failure(error)
        if answer is not None:
            self.receive(self.pending[future], answer)
        del self.pending[future]

    def stop(self) -> None:
        """Takes the best points of the searches that are running. The other tasks give no answer."""
        is_running = True
        while self.pending and is_running:
            is_running = any(
                reply is True for reply in self.client.run(stop, self.name, on_error="ignore").values()
            )
            self.collect()
        # Answers that are still on their way, or whose notice Ctrl-C made us miss.
        if self.pending:
            self.collect()
        for future in [future for future in self.pending if future.done()]:
            self.take(future)

    def thread_count(self) -> int:
        """How many tasks the cluster can run at once, just now."""
        return sum(self.client.nthreads().values())
