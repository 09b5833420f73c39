"""Groups, their detection and their orbits, against listing every permutation."""

import random
from itertools import permutations
from math import factorial, prod

import pytest
from flint import fmpq

from certsos._language.statements import build_problem
from certsos._model.budget import Budget
from certsos._model.groups import Group, elements, from_cycles
from certsos._model.invariants import broken_part
from certsos._model.problem import Goal
from certsos._proof.steps import Witness
from certsos._relax.automorphisms import symmetries
from certsos._search.orbits import Symmetry


def order(group):
    return prod(factorial(len(names)) for names in group.sets) * len(elements(group.others, 10**4))


@pytest.mark.parametrize("seed", range(25))
def test_orders_and_orbits_are_those_of_the_listed_group(seed):
    rng, names = random.Random(seed), "abcdef"
    generators = []
    for _ in range(rng.choice([1, 2, 2])):
        moved = rng.sample(names, rng.randint(2, 6))
        generators.append(from_cycles([moved[:2], moved[2:]] if rng.random() < 0.5 else [moved]))
    group, listed = Group.generated_by(generators), elements(generators, 720)
    assert order(group) == len(listed)
    point = {name: fmpq(rng.randint(0, 2)) for name in names}
    images = {tuple(point[g.get(name, name)] for name in names) for g in listed}
    witnesses = [Witness(dict(zip(names, image, strict=True))) for image in sorted(images)[:9]]
    [member] = Symmetry(group, True).members(witnesses, names)
    assert (member.size, member.is_exact) == (len(images), True)


def test_a_symmetric_group_is_known_from_generators_that_swap_nothing():
    names = tuple(f"x{k}" for k in range(9))
    assert Group.generated_by([from_cycles([names]), from_cycles([names[1:]])]).sets == (names,)


@pytest.mark.parametrize(
    ("objective", "constraints", "size"),
    [
        ("(a + b + c)^2 + (d*e)^3", [], 12),
        ("a^2*b + b^2*c + c^2*d + d^2*e + e^2*a", [], 5),
        ("a^2*d + d^2*b + b^2*e + e^2*c + c^2*a", [], 5),
        ("a*b + b*c + c*d + d*e + e*a", [], 10),
        ("a*b + c*d + e*f", [], 48),
        ("a^2*b + c^2*d + e^2*f", [], 6),
        ("a + b + c", ["a >= 0", "2*b >= 0", "c > 0"], 2),
        ("a + b + c", ["a == b", "c == b", "2*a == 2*c"], 6),
        ("a + b + c", ["a >= b", "b >= c"], 1),
        ("a + b + c", ["a in integers", "b in integers"], 2),
        ("a^3 + b^3 + c^3 + a*b + 2*b*c", [], 1),
    ],
)
def test_every_symmetry_is_found(objective, constraints, size):
    problem = build_problem(Goal.MINIMIZE, objective, constraints)
    names, group = problem.variables, symmetries(problem, Budget())
    every = (dict(zip(names, images, strict=True)) for images in permutations(names))
    assert order(group) == size == sum(broken_part(problem, g) is None for g in every)
    assert not any(broken_part(problem, generator) for generator in group.generators)


def test_coordinates_in_overlapping_boxes_count_as_equal():
    third, radius = fmpq(1, 3), fmpq(1, 100)
    witness = Witness({"a": third, "b": third + radius / 2, "c": fmpq(1)}, {"a": radius})
    [member] = Symmetry(Group((("a", "b", "c"),)), False).members([witness], "abc")
    assert (member.size, member.is_exact) == (3, False)
