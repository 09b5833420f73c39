"""The caller's side: hand a task to a worker process, and stop it when time is up.

Native code cannot be interrupted in mid-call, and FLINT can abort, so searches run in a process of
their own. It is a fresh interpreter, not a fork: that is safe beside threads, and a user's script
needs no main guard. An idle worker is kept for the next call.
"""

import atexit
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from signal import strsignal
from typing import Any

from certsos._model.clock import Deadline, OutOfTime
from certsos._run.alarm import alarm

TIME_LIMIT, INTERRUPTED, CRASHED = "time limit", "interrupted", "crashed"
OUT_OF_MEMORY = "out of memory"

# How long after the deadline a worker may still finish by itself.
GRACE = 0.4
_POLL = 0.2
_BOOT = "import sys; sys.path[:] = sys.argv[1:]; from certsos._run.worker import serve; serve()"
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# The order in which a set of names is walked must not change the route from run to run.
_SAME_ORDER = {"PYTHONHASHSEED": "0"}


@dataclass(frozen=True)
class Outcome:
    value: Any
    """What the task returned or, if it was stopped, what it last published; perhaps None."""
    stopped: str | None = None
    doing: str = ""
    """What it had last announced then."""
    detail: str = ""
    """How it crashed."""

    @property
    def cause(self) -> str:
        """The last line of `detail`, where a traceback has the cause."""
        return self.detail.strip().rpartition("\n")[2]


class _Worker:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-c", _BOOT, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ONE_THREAD | _SAME_ORDER,
            start_new_session=True,
        )
        self.messages: queue.SimpleQueue[tuple[str, bytes]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self.process.stdout is not None
        with suppress(Exception), self.process.stdout as channel:
            while True:
                self.messages.put(pickle.load(channel))
        self.messages.put(("crash", pickle.dumps(self._ending())))

    def _ending(self) -> str:
        try:
            status = self.process.wait(GRACE)
        except subprocess.TimeoutExpired:
            return "the connection to the worker process was lost"
        if status == -9:
            return "the worker process was killed, perhaps for lack of memory"
        if status < 0:
            return f"the worker process ended with the signal {-status}: {strsignal(-status)}"
        return f"the worker process ended with status {status}"

    def send(self, task: object) -> None:
        assert self.process.stdin is not None
        with suppress(OSError):
            self.process.stdin.write(pickle.dumps(pickle.dumps(task)))
            self.process.stdin.flush()

    def stop(self) -> None:
        assert self.process.stdin is not None
        self.process.kill()
        with suppress(OSError):
            self.process.stdin.close()
        self.process.wait()


_idle: dict[int, list[_Worker]] = {}
"""By process id, because a forked copy of the caller must not use its parent's workers."""


def _spares() -> list[_Worker]:
    return _idle.setdefault(os.getpid(), [])


def warm_up() -> None:
    """Start a worker now, so that it is ready by the time there is a task."""
    if not _spares():
        _spares().append(_Worker())


def _take() -> _Worker:
    with suppress(IndexError):
        while True:
            if (worker := _spares().pop()).process.poll() is None:
                return worker
            worker.stop()
    return _Worker()


@atexit.register
def _stop_spares() -> None:
    while _spares():
        _spares().pop().stop()


def run(
    task: Callable[..., object],
    arguments: tuple[object, ...],
    deadline: Deadline,
    progress: Callable[[str, Any], None] | None = None,
) -> Outcome:
    """Call a function of some module with the arguments, and then a `Budget` and a `Listener`.

    `progress` is told several times a second what the task is doing and what it last published.
    The task's own `CertsosError` is raised here.
    """
    worker, best, doing, reusable = _take(), None, "starting", False
    try:
        try:
            # Millions of terms take seconds to hand over.
            with alarm(deadline, GRACE):
                worker.send((task, arguments, deadline))
        except OutOfTime:
            return Outcome(None, TIME_LIMIT, doing)
        while (wait := deadline.remaining + GRACE) > 0 or not worker.messages.empty():
            with suppress(queue.Empty):
                kind, pickled = worker.messages.get(timeout=min(max(wait, 0), _POLL))
                content = pickle.loads(pickled)
                reusable = kind in ("done", "last amendment", "error")
                match kind:
                    case "done":
                        return Outcome(content)
                    case "last amendment" if best is not None:
                        return Outcome(replace(best, **content))
                    case "error" if isinstance(content, OutOfTime):
                        break
                    case "error":
                        raise content
                    case "crash":
                        return Outcome(best, CRASHED, doing, content)
                    case "best":
                        best = content
                    case "amendment" if best is not None:
                        best = replace(best, **content)
                    case "progress":
                        doing = content
            if progress:
                progress(doing, best)
        return Outcome(best, TIME_LIMIT, doing)
    except KeyboardInterrupt:
        return Outcome(best, INTERRUPTED, doing)
    finally:
        if reusable:
            _spares().append(worker)
        else:
            worker.stop()
