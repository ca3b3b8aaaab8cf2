"""Solve problems of any shapes side by side: on threads, processes or a Dask cluster."""

from __future__ import annotations

import os
import reprlib
import sys
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from operator import length_hint
from queue import Empty, SimpleQueue
from typing import Any, Unpack

from tqdm import tqdm

import lpbackend.solve
from lpbackend.core.errors import LpError, ModelError
from lpbackend.core.options import Options, SolveOptions, parse_options
from lpbackend.core.result import Progress, Result
from lpbackend.core.threads import core_count
from lpbackend.gpu.devices import on_callers_gpu
from lpmodel.api.model import Model, snapshot_of
from lpmodel.api.read import read
from lpmodel.api.solution import Solution
from lpmodel.core.problem import Problem, to_program
from lpmodel.core.snapshot import Snapshot
from lpmodel.core.solve_options import options_for

QUIET_SECONDS = 2.0  # a shorter run shows no progress bar
REDRAW_SECONDS = 0.25

Source = Problem | Model | str | os.PathLike[str]


def solve_many(
    problems: Iterable[Source],
    executor: Any = None,
    *,
    progress: bool = True,
    **options: Unpack[SolveOptions],
) -> list[Solution | LpError]:
    """Solve each problem, and return the `Solution`s in the same order.

    A problem that cannot be read or solved has its `LpError` in its place, and costs no other
    its result.

    Args:
        problems: `Problem`s, `Model`s and paths of files, in any mixture.
        executor: A `concurrent.futures` executor or a Dask client, which is left running. The
            default is a thread for each core. A file is read by the worker that solves it.
        progress: Whether a run of more than two seconds shows a bar on standard error.
        options: Those of `Model.optimize`. A limit holds for each problem by itself.

    Raises:
        ModelError: For an unknown option, or an executor that is none.
    """
    if isinstance(problems, str | bytes | Mapping) or not isinstance(problems, Iterable):
        raise ModelError(
            f"solve_many takes a list of problems, models or paths, not {reprlib.repr(problems)}."
        )
    parse_options({name: value for name, value in options.items() if name != "start"})
    if executor is None:
        return _solve_on_threads(problems, options, progress)
    if hasattr(executor, "get_executor"):
        # Each task carries its own data, so Dask can run it again when a worker is lost.
        executor = executor.get_executor(pure=False)
    if not hasattr(executor, "submit"):
        raise ModelError(
            f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}."
        )
    return _solve_on(executor, problems, options, progress)


def _solve_on_threads(
    problems: Iterable[Source], options: Mapping[str, Any], progress: bool
) -> list[Solution | LpError]:
    stop = threading.Event()
    users_callback = options.get("callback")

    def callback(state: Progress) -> object:
        # Ctrl-C reaches only the main thread, so the running solves learn of it here.
        return stop.is_set() or (users_callback is not None and users_callback(state))

    with ThreadPoolExecutor(core_count()) as pool:
        try:
            return _solve_on(pool, problems, {**options, "callback": callback}, progress)
        finally:
            stop.set()


@dataclass(slots=True)
class _Job:
    """A submitted problem. `finish` makes the `Solution` from what the worker sends back."""

    future: Future[Any]
    finish: Callable[[Any], Solution | LpError] = lambda outcome: outcome

    def outcome(self, position: int) -> Solution | LpError:
        try:
            return self.finish(self.future.result())
        except LpError as error:
            return error
        except Exception as cause:
            failure = LpError(f"Problem {position} was not solved: {cause!r}")
            failure.__cause__ = cause
            return failure


def _solve_on(
    executor: Any, problems: Iterable[Source], options: Mapping[str, Any], progress: bool
) -> list[Solution | LpError]:
    jobs: list[_Job] = []
    tally = _Tally(length_hint(problems), progress)
    try:
        for source in problems:
            jobs.append(_submit(executor, source, options))
            tally.watch(jobs[-1].future)
        tally.wait()
    except BaseException:
        for job in jobs:
            job.future.cancel()
        raise
    finally:
        tally.bar.close()
    return [job.outcome(position) for position, job in enumerate(jobs)]


def _submit(executor: Any, source: object, options: Mapping[str, Any]) -> _Job:
    # The arguments travel inside a partial, where Dask does not search them for its own objects.
    def submit(task: Callable[[], object]) -> Any:
        if isinstance(executor, ThreadPoolExecutor):
            task = on_callers_gpu(task, str(options.get("device", "auto")))
        return executor.submit(task)

    try:
        if isinstance(source, str | os.PathLike):
            # Another process may have another working directory.
            path = source if isinstance(executor, ThreadPoolExecutor) else os.path.abspath(source)
            return _Job(submit(partial(_solve_file, path, options)))
        if not isinstance(source, Model | Problem):
            raise ModelError(f"Expected a Problem, a Model or a path, not {reprlib.repr(source)}.")
        whole = snapshot_of(source) if isinstance(source, Model) else Snapshot(to_program(source))
        chosen = options_for(whole, options)
        # A model's names and variables stay here: only its numbers travel.
        future = submit(partial(_solve_arrays, Snapshot(whole.program), chosen))
        return _Job(future, partial(Solution, whole, relaxed=chosen.relax))
    except Exception as error:
        failed: Future[Any] = Future()
        failed.set_exception(error)
        return _Job(failed)


def _solve_arrays(snapshot: Snapshot, options: Options) -> Result:
    return lpbackend.solve.solve(snapshot.program, options)


def _solve_file(path: str | os.PathLike[str], options: Mapping[str, Any]) -> Solution | LpError:
    try:
        return read(path).optimize(**options)
    except LpError as error:
        return error  # a Dask worker would log a raised one as a crash


class _Tally:
    """Counts the problems as they finish, and shows the count once the run has proved long."""

    def __init__(self, expected: int, is_shown: bool) -> None:
        self._finished: SimpleQueue[object] = SimpleQueue()
        self._submitted = self._counted = 0
        self.bar = tqdm(
            total=expected,
            unit="problem",
            file=sys.stderr,
            delay=QUIET_SECONDS,
            miniters=0,
            smoothing=0.0,
            disable=not is_shown,
        )

    def watch(self, future: Future[Any]) -> None:
        self._submitted += 1
        self.bar.total = max(self.bar.total, self._submitted)
        future.add_done_callback(self._finished.put)
        while not self._finished.empty():
            self._count_next()

    def wait(self) -> None:
        while self._counted < self._submitted:
            self._count_next()

    def _count_next(self) -> None:
        try:
            self._finished.get(timeout=REDRAW_SECONDS)
        except Empty:
            self.bar.update(0)  # keeps the clock running through a long solve
        else:
            self._counted += 1
            self.bar.update()
