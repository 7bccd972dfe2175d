"""What runs on a worker."""

from collections.abc import Mapping

from distributed import Reschedule, get_worker

from .._models import ModelFiles
from .._program import Option
from .._result import Answer, SolverCrash, SolverError, failure
from .._solve import solve_files

# The batches that were told to stop, and the batch of each task that is running in this process.
stopped: set[str] = set()
running: list[str] = []


def solve_task(batch: str, files: ModelFiles, options: Mapping[str, Option]) -> Answer | None:
    """`None` if the batch was stopped first. A crash is raised, so that Dask tries again."""
    worker = get_worker()
    key = worker.get_current_task()

    def should_stop() -> bool:
        # Dask cannot end a running task. It only marks it, also when its client has gone.
        task = worker.state.tasks.get(key)
        if task is None or task.state == "cancelled" or worker.status.name in ("closing", "closed", "failed"):
            # This kills the program. Dask runs the task anew if it turns out to be wanted after all.
            raise Reschedule
        return batch in stopped

    running.append(batch)
    try:
        # Dask clears the folder of a worker that was killed.
        return None if batch in stopped else solve_files(files, options, worker.local_directory, should_stop)
    except SolverCrash:
        raise
    except SolverError as error:
        return failure(error)
    finally:
        running.remove(batch)


def stop(batch: str) -> bool:
    """Tells the batch's searches to hand in their best points. Returns whether any is still running."""
    stopped.add(batch)
    return batch in running
