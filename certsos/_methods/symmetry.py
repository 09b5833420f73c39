"""The group that a search uses: the user's, once it is checked, or the one that is found."""

from certsos._model.budget import Budget
from certsos._model.errors import InputError
from certsos._model.groups import Group, cycle_text, from_cycles
from certsos._model.invariants import broken_part
from certsos._model.options import Options
from certsos._model.problem import Problem
from certsos._relax.automorphisms import symmetries
from certsos._search.orbits import Symmetry


def symmetry_of(problem: Problem, options: Options, budget: Budget) -> Symmetry | None:
    """Raises `InputError` for a generator that is no symmetry."""
    if isinstance(given := options.symmetry, str):
        group = symmetries(problem, budget) if given == "auto" else Group()
        return Symmetry(group, False) if group else None
    for cycles in given:
        generator = f"the generator {cycle_text(cycles)}"
        for name in (name for cycle in cycles for name in cycle):
            if name not in problem.variables:
                raise InputError(
                    f"{generator} names {name}, which is not a variable of the problem"
                )
        if part := broken_part(problem, from_cycles(cycles)):
            raise InputError(f"{generator} is not a symmetry: it does not keep {part}")
    return Symmetry(Group.generated_by([*map(from_cycles, given)]), True)
