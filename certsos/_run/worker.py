"""The worker's side: run tasks from standard input, and report on what was standard output."""

import gc
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from dataclasses import fields, replace
from functools import partial
from typing import Any, BinaryIO

from certsos._model.budget import Budget
from certsos._model.errors import CertsosError
from certsos._results.result import Result
from certsos._search.log import Listener


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    channel = os.fdopen(os.dup(1), "wb")
    # Whatever a solver prints must not reach the channel.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    tasks: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(tasks,), daemon=True).start()
    # This loads while the parent is still reading its input.
    import certsos._attempts.minimizer_first
    import certsos._methods.search  # noqa: F401

    # Polynomials are many small tuples and hold no cycles, so frequent collection only costs time.
    gc.freeze()
    gc.set_threshold(200_000, 50, 100)
    while True:
        _perform(tasks.get(), channel)


def _listen(tasks: "queue.SimpleQueue[bytes]") -> None:
    """Ends the process when the parent is gone, even in the middle of a task."""
    try:
        while True:
            tasks.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


class _Sender:
    """Sends of each result only what is new: a large point or certificate is slow to pickle."""

    def __init__(self, channel: BinaryIO) -> None:
        self._channel = channel
        self._best: Any = None
        """What the caller now holds."""

    def send(self, kind: str, content: Any) -> None:
        self._channel.write(pickle.dumps((kind, pickle.dumps(content))))
        self._channel.flush()

    def publish(self, best: Any) -> None:
        if (changes := self._changes(best)) is None:
            self.send("best", best)
        else:
            self.send("amendment", changes)
        self._best = best

    def amend(self, changes: dict[str, Any]) -> None:
        self.send("amendment", changes)
        if self._best is not None:
            self._best = replace(self._best, **changes)

    def finish(self, value: Any) -> None:
        if (changes := self._changes(value)) is None:
            self.send("done", value)
        else:
            self.send("last amendment", changes)

    def _changes(self, new: Any) -> dict[str, Any] | None:
        """Results are immutable, so a field that is the same object is unchanged."""
        if not isinstance(new, Result) or type(new) is not type(self._best):
            return None
        values = {field.name: getattr(new, field.name) for field in fields(new)}
        return {name: v for name, v in values.items() if v is not getattr(self._best, name)}


def _perform(task: bytes, channel: BinaryIO) -> None:
    sender = _Sender(channel)
    try:
        function, arguments, deadline = pickle.loads(task)
        listener = Listener(sender.publish, partial(sender.send, "progress"), sender.amend)
        value = function(*arguments, Budget(deadline), listener)
    except CertsosError as error:
        sender.send("error", error)
    except Exception:
        sender.send("crash", traceback.format_exc())
    else:
        sender.finish(value)
