"""The group that a search uses: the user's, once it is checked, or the one that is found."""

from certsos._model.budget import Budget
from certsos._model.errors import InputError
from certsos._model.groups import Group, Permutation, cycle_text, from_cycles
from certsos._model.invariants import broken_part
from certsos._model.options import Options
from certsos._model.problem import Problem, parts
from certsos._relax.automorphisms import symmetries
from certsos._search.orbits import Symmetry


def symmetry_of(problem: Problem, options: Options, budget: Budget) -> Symmetry | None:
    """Raises `InputError` for a generator that is no symmetry."""
    is_hidden = problem.has_large_matrix or bool(problem.vector)
    if isinstance(given := options.symmetry, str):
        group = symmetries(problem, budget) if given == "auto" and not is_hidden else Group()
        return Symmetry(group, False) if group else None
    if is_hidden:
        raise InputError("generators cannot be checked against a large matrix or a matrix claim")
    generators = []
    for cycles in given:
        generator = f"the generator {cycle_text(cycles)}"
        for name in (name for cycle in cycles for name in cycle):
            if name not in problem.variables and name not in problem.complexes:
                raise InputError(
                    f"{generator} names {name}, which is not a variable of the problem"
                )
        generators.append(_in_parts(from_cycles(cycles), problem, generator))
        if part := broken_part(problem, generators[-1]):
            # Quantities and matrices are compared by their form, which can hide a true symmetry.
            written = " of the problem as written" * bool(problem.definitions or problem.matrices)
            raise InputError(f"{generator} is not a symmetry{written}: it does not keep {part}")
    return Symmetry(Group.generated_by(generators), True)


def _in_parts(permutation: Permutation, problem: Problem, generator: str) -> Permutation:
    """A complex variable moves with those of its two parts that the problem has."""
    moves: dict[str, str] = {}
    for name, image in permutation.items():
        if (name in problem.complexes) != (image in problem.complexes):
            raise InputError(
                f"{generator} is not a symmetry: only one of {name}, {image} is complex"
            )
        is_complex = name in problem.complexes
        moves.update(zip(parts(name), parts(image), strict=True) if is_complex else [(name, image)])
    return {x: y for x, y in moves.items() if x in problem.variables or y in problem.variables}
