import textwrap
from importlib import import_module

import pytest

from certsos._model.clock import NEVER, Deadline
from certsos._model.errors import InputError
from certsos._run import supervisor

TASKS = """
    import os
    from dataclasses import replace
    from certsos._model.errors import InputError
    from certsos._results.result import Result

    def chatter(value, budget, listener):
        os.write(1, b"noise")
        return value, os.getpid()

    def stuck(budget, listener):
        listener.publish("first")
        listener.announce("computing")
        sum(range(10**15))

    def abort(budget, listener):
        listener.publish("first")
        os._exit(134)

    def improve(budget, listener):
        first = Result(method="first", blocks=(1, 2))
        listener.publish(first)
        listener.amend({"nodes": 5})
        listener.publish(replace(first, order=2))
        return replace(first, method="last")

    def refuse(budget, listener):
        raise InputError("no")
"""


@pytest.fixture(autouse=True)
def tasks(tmp_path, monkeypatch):
    (tmp_path / "sample_tasks.py").write_text(textwrap.dedent(TASKS))
    monkeypatch.syspath_prepend(tmp_path)
    supervisor._stop_spares()
    yield
    supervisor._stop_spares()


def task(name):
    return getattr(import_module("sample_tasks"), name)


def test_a_worker_is_reused_and_its_prints_do_no_harm():
    first, second = (supervisor.run(task("chatter"), (n,), NEVER).value for n in (1, 2))
    assert (first[0], second[0], first[1]) == (1, 2, second[1])


def test_the_time_limit_stops_native_code_and_keeps_the_best():
    supervisor.run(task("chatter"), (1,), NEVER)
    outcome = supervisor.run(task("stuck"), (), Deadline.after(2))
    assert outcome == supervisor.Outcome("first", "time limit", "computing")


def test_an_interrupt_keeps_the_best():
    def interrupt(doing, best):
        if doing == "computing":
            raise KeyboardInterrupt

    outcome = supervisor.run(task("stuck"), (), NEVER, interrupt)
    assert (outcome.value, outcome.stopped) == ("first", "interrupted")


def test_a_crash_keeps_the_best_and_the_next_call_works():
    outcome = supervisor.run(task("abort"), (), NEVER)
    assert (outcome.value, outcome.stopped) == ("first", "crashed")
    assert supervisor.run(task("chatter"), (3,), NEVER).value[0] == 3


def test_a_result_is_rebuilt_from_its_changes():
    seen = []
    outcome = supervisor.run(task("improve"), (), NEVER, lambda _, best: seen.append(best))
    seen = [best for best in seen if best is not None]
    assert [*dict.fromkeys((b.nodes, b.order) for b in seen)] == [(0, None), (5, None), (0, 2)]
    last = outcome.value
    assert (last.method, last.blocks, last.order, outcome.stopped) == ("last", (1, 2), None, None)
    assert seen[0].blocks is last.blocks


def test_the_tasks_own_error_is_raised():
    with pytest.raises(InputError, match="no"):
        supervisor.run(task("refuse"), (), NEVER)
