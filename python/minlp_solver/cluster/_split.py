"""One model in parts, each of which gets the best objective so far as its cutoff."""

import math
import time
from collections import deque
from dataclasses import replace
from numbers import Integral

from distributed import Client
from tqdm import tqdm

from .._models import Model, ModelFiles, pack
from .._program import Option, pop_time_limit
from .._result import Answer, Result, SolverError, StopReason
from ._batch import TICK, Batch
from ._merge import Runs

# A part that ran out of time must start from nothing, so its next run gets this many times as long.
GROWTH = 2.0


def solve_split(
    client: Client, model: Model, *, parts: int | None = None, progress: bool = True, **options: Option
) -> Result:
    """Solves one model in `parts` tasks, by default one for each thread of the cluster.

    The result is that of the whole model, and is proved only if every part is. `time_limit` is for the whole
    call. A solution is loaded into a Pyomo model. `progress` shows a bar on standard error. Ctrl-C gives the
    best point so far.

    Raises `SolverError` if the model or an option is refused, or if every part fails.
    """
    started = time.monotonic()
    if "part" in options:
        raise TypeError("solve_split sets the option `part` itself: give the number of `parts`")
    if parts is not None and (not isinstance(parts, Integral) or parts < 1):
        raise ValueError(f"parts must be a whole number of at least 1, not {parts!r}")
    deadline = started + pop_time_limit(options)
    packed = pack(model)
    split = Split(client, packed.files, options, parts, deadline)
    stop_reason = split.run(progress)
    results = [run for own in split.runs.by_part.values() for run in own]
    if results and all(run.status == "error" for run in results):
        raise SolverError(results[0].message)
    if split.runs.best is not None:
        packed.load(split.runs.best)
    return replace(split.runs.merged(stop_reason), seconds=time.monotonic() - started)


class Split:
    """Submits a part only when a thread is free, so that it gets the latest cutoff and share of the time."""

    def __init__(
        self,
        client: Client,
        files: ModelFiles,
        options: dict[str, Option],
        parts: int | None,
        deadline: float,
    ) -> None:
        self.batch = Batch(client, self.receive)
        self.files, self.options, self.deadline = files, options, deadline
        self.runs = Runs(int(parts or max(1, self.batch.thread_count())))
        self.untried = deque(range(1, self.runs.parts + 1))
        self.cut_short: deque[int] = deque()
        # The longest run that ran out of time before it had divided the model.
        self.too_short = 0.0
        self.stop_reason: StopReason = "work_done"
        self.is_over = False

    def run(self, progress: bool) -> StopReason:
        with self.batch, tqdm(total=self.runs.parts, unit="part", disable=not progress) as bar:
            try:
                while not self.is_over:
                    self.submit_parts()
                    if not self.batch.pending:
                        break
                    self.batch.collect(timeout=max(0.0, min(TICK, self.deadline - time.monotonic())))
                    if self.runs.best is not None:
                        bar.set_postfix_str(f"best {self.runs.best.result.objective:.9g}", refresh=False)
                    bar.update(len(self.runs.by_part) - bar.n)
                    if time.monotonic() >= self.deadline:
                        self.end("time_limit")
            except KeyboardInterrupt:
                self.end("interrupted")
            self.is_over = True
            self.batch.stop()
            bar.update(len(self.runs.by_part) - bar.n)
        return self.stop_reason

    def end(self, stop_reason: StopReason) -> None:
        if not self.is_over:
            self.stop_reason, self.is_over = stop_reason, True

    def submit_parts(self) -> None:
        if not (self.untried or self.cut_short):
            return
        threads = max(1, self.batch.thread_count())
        while len(self.batch.pending) < threads and (waiting := self.untried or self.cut_short):
            remaining = max(0.0, self.deadline - time.monotonic())
            equal_share = remaining / math.ceil(len(waiting) / threads)
            part = waiting.popleft()
            in_vain = max([self.too_short, *(run.seconds for run in self.runs.by_part.get(part, []))])
            time_limit = min(remaining, max(equal_share, GROWTH * in_vain))
            options = {**self.options, "part": f"{part}/{self.runs.parts}"}
            if math.isfinite(time_limit):
                options["time_limit"] = time_limit
            if self.runs.best is not None:
                options["cutoff"] = self.runs.best.result.objective
            self.batch.submit(part, self.files, options)

    def receive(self, part: int, answer: Answer) -> None:
        run = answer.result
        if answer.is_refusal:
            raise SolverError(run.message)
        self.runs.add(part, answer)
        if run.stop_reason == "time_limit":
            if math.isfinite(self.deadline):
                self.cut_short.append(part)
            if run.split is None:
                self.too_short = max(self.too_short, run.seconds)
            if not self.is_over:
                self.stop_reason = "time_limit"
        elif run.stop_reason == "target_reached":
            self.end("target_reached")
        elif run.status == "unbounded" or (run.split is None and run.stop_reason in ("proved", "work_done")):
            # It speaks of the whole model, and the other parts would only repeat it.
            self.end("work_done")
