"""The options and operands that commands share."""

import os
import re
from collections.abc import Callable
from typing import Any, TypeVar

import click

from certsos._methods.registry import METHODS, Method
from certsos._model.options import SOLVERS, SPARSITIES, Options

Function = TypeVar("Function", bound=Callable[..., Any])

_SUFFIX = re.compile(r"[^\s^*+]*[^\s^*+.]\.[A-Za-z]{2,}[0-9]?")


def names_file(word: str) -> bool:
    """Standard input, a file that exists, or a name with a suffix, whose absence is reported."""
    exists = os.path.exists(word) and not os.path.isdir(word)
    return word == "-" or exists or _SUFFIX.fullmatch(word) is not None


def options(*decorators: Callable[[Any], Any]) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def time_limit(
    meaning: str = "Stop then, with the best that is proved so far.",
) -> Callable[[Function], Function]:
    default = Options().time_limit
    text = f"{meaning}  [default: {default:g}]"
    return click.option("--time-limit", type=float, default=default, metavar="S", help=text)


def plot(subject: str) -> Callable[[Function], Function]:
    return click.option("--plot", metavar="FILE", help=f"Draw {subject}: .png, .svg or .pdf.")


def listing(methods: dict[str, Method]) -> str:
    """One method on each line, with the options that it takes. Click keeps lines after a \\b."""
    lines = (
        f"{m.name}: {m.summary}" + f" ({', '.join(m.takes)})" * bool(m.takes)
        for m in methods.values()
    )
    return "\b\n" + "\n".join(lines)


as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
constraints = click.option(
    "--st", "constraints", multiple=True, metavar="CONSTRAINT", help="Subject to this. Repeatable."
)
gaps = options(
    click.option("--gap", default="1e-9", metavar="R", show_default=True, help="Relative gap."),
    click.option(
        "--abs-gap", metavar="A", help="Absolute gap.  [default: 1e-12, less for a tiny objective]"
    ),
)
exact = click.option("--exact", is_flag=True, help="Prove the optimum as an algebraic number.")
solver = click.option(
    "--solver", default="auto", metavar="NAME", help=f"{', '.join(SOLVERS)} or cvxpy:NAME."
)
seed = click.option("--seed", type=int, default=0, metavar="N", help="For the random starts.")
report = options(
    as_json,
    click.option("--out", metavar="FILE", help="Write the certificate."),
    click.option("--verbose", is_flag=True, help="List what was tried."),
)
method = options(
    click.option("--method", default="auto", metavar="NAME", help=listing(METHODS)),
    click.option("--order", type=int, metavar="N", help="Relaxation order: degree 2N."),
    click.option("--sparsity", default="auto", metavar="NAME", help=f"{', '.join(SPARSITIES)}."),
    click.option(
        "--symmetry",
        multiple=True,
        default=["auto"],
        metavar="CYCLES",
        help='auto, none, or a generator such as "(x y z)" or "(a b)(c d)". Repeatable.',
    ),
    solver,
)
candidate = click.option(
    "--candidate", metavar="FILE", help="Is the point in this JSON or CSV file optimal?"
)
search = options(
    report,
    time_limit(),
    gaps,
    exact,
    method,
    click.option("--radical", is_flag=True, help="Use the ideal's radical."),
    click.option(
        "--generator",
        "generators",
        multiple=True,
        metavar="POLY",
        help="A member of the radical to add. Repeatable.",
    ),
    seed,
    plot("a problem in one or two variables"),
)
