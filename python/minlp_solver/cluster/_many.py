"""Many models, a task for each."""

import os
from collections.abc import Callable, Iterable, Mapping, Sized

from distributed import Client
from tqdm import tqdm

from .._models import Model, is_pyomo_model, pack
from .._program import Option
from .._result import Answer, Result, failure
from ._batch import Batch

NOT_STARTED = Answer(Result("no_solution", "interrupted", message="interrupted before it had an answer"))


def solve_many(
    client: Client, models: Iterable[Model], *, progress: bool = True, **options: Option
) -> list[Result]:
    """Solves each model on some worker, and returns the results in the order of the models.

    The options hold for each model, and its `time_limit` counts from its own start. A model that fails has
    the status `error` and a `message`, and the others go on. Solutions are loaded into Pyomo models.
    `progress` shows a bar on standard error. Ctrl-C gives the best points so far.
    """
    if isinstance(models, str | bytes | bytearray | os.PathLike | Mapping) or is_pyomo_model(models):
        raise TypeError(f"solve_many takes a list or other iterable of models, not a {type(models).__name__}")
    answers: dict[int, Answer] = {}
    loaders: dict[int, Callable[[Answer], None]] = {}
    total = len(models) if isinstance(models, Sized) else None

    def receive(number: int, answer: Answer) -> None:
        answers[number] = answer
        bar.update()

    with Batch(client, receive) as batch, tqdm(total=total, unit="model", disable=not progress) as bar:
        count = 0
        for count, model in enumerate(models, 1):
            try:
                packed = pack(model)
            except Exception as error:
                receive(count, failure(error))
            else:
                loaders[count] = packed.load
                batch.submit(count, packed.files, options)
            batch.collect(timeout=0)
        bar.total = count
        try:
            while batch.pending:
                batch.collect()
        except KeyboardInterrupt:
            batch.stop()
    # Not before the end, and in order: a generator may give one model again and again with other data.
    for number, load in loaders.items():
        load(answers.get(number, NOT_STARTED))
    return [answers.get(number, NOT_STARTED).result for number in range(1, count + 1)]
