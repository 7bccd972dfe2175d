"""Running a solver in a process of its own, so that a crash or a hang costs one run."""

import importlib
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection

from referee import program
from referee.answers import Answer, Task, from_json, from_sol
from referee.files import neutral_copy
from referee.peers import PEERS


@dataclass(frozen=True)
class Entrant:
    label: str
    # A peer's name or a program's path.
    solver: str
    options: tuple[str, ...] = ()
    # Ask with --json, which gives statistics, where the AMPL protocol would do.
    wants_statistics: bool = False


def run(entrant: Entrant, task: Task) -> Answer:
    if entrant.solver in PEERS:
        # Here, so that loading it is not charged to the run.
        importlib.import_module(PEERS[entrant.solver].package)
    patience = program.patience_for(task.limit)
    with neutral_copy(task.path) as path:
        receiver, sender = multiprocessing.Pipe(duplex=False)
        arguments = sender, entrant, replace(task, path=path)
        child = multiprocessing.get_context("fork").Process(target=attempt, args=arguments)
        child.start()
        sender.close()
        try:
            answer: Answer = receiver.recv() if receiver.poll(patience) else Answer(None, "stopped", patience)
            return answer
        except EOFError:
            return Answer(None, "crashed", task.limit)
        finally:
            assert child.pid is not None
            child.kill()
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(child.pid, signal.SIGKILL)
            child.join()


def attempt(sender: "Connection[Answer, Answer]", entrant: Entrant, task: Task) -> None:
    os.setsid()
    complaints, silence = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    os.dup2(silence, 1)
    os.dup2(silence, 2)
    try:
        peer = PEERS.get(entrant.solver)
        sender.send(peer.solve(task) if peer else run_program(entrant, task))
    except Exception as error:  # A peer may raise anything.
        os.write(complaints, f"{entrant.label} failed: {error!r:.300}\n".encode())
        sys.exit(1)


def run_program(entrant: Entrant, task: Task) -> Answer:
    options = [f"time_limit={task.limit}", "threads=1", *entrant.options]
    if task.target is not None:
        options.append(f"objective_target={task.target!r}")
    if entrant.wants_statistics or task.path.suffix != ".nl":
        call = program.solve(entrant.solver, task.path, options, program.patience_for(task.limit))
        if call.failure:
            raise RuntimeError(call.failure)
        answer = from_json(call.result, task.model, call.seconds)
        return replace(
            answer, statistics={**(answer.statistics or {}), "processor_seconds": call.processor_seconds}
        )
    words = [entrant.solver, str(task.path), "-AMPL", *options]
    start = time.perf_counter()
    process = subprocess.run(words, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, errors="replace")
    seconds = time.perf_counter() - start
    if process.returncode:
        raise RuntimeError(f"exit {process.returncode}: {process.stderr.strip()}")
    return from_sol(task.path.with_suffix(".sol").read_text(), seconds)
