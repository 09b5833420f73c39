"""Global minima of polynomial problems, with proofs checked in exact arithmetic.

The names in `__all__` are the whole public interface. Each is loaded when it is first used, so
that importing the package costs almost nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from certsos._model.version import VERSION as _VERSION

if TYPE_CHECKING:
    from certsos._api.bases import GroebnerBasis as GroebnerBasis
    from certsos._api.bases import MultiplicationMatrix as MultiplicationMatrix
    from certsos._api.bases import groebner as groebner
    from certsos._api.batches import Batch as Batch
    from certsos._api.batches import BatchRow as BatchRow
    from certsos._api.batches import batch as batch
    from certsos._api.boundary_values import BoundaryValueResult as BoundaryValueResult
    from certsos._api.boundary_values import boundary_value as boundary_value
    from certsos._api.comparing import compare as compare
    from certsos._api.comparison import Comparison as Comparison
    from certsos._api.comparison import ComparisonRow as ComparisonRow
    from certsos._api.converting import convert as convert
    from certsos._api.exporting import export as export
    from certsos._api.families import chained_function as chained_function
    from certsos._api.families import parrilo_sturmfels as parrilo_sturmfels
    from certsos._api.families import random_summands as random_summands
    from certsos._api.gcd import approximate_gcd as approximate_gcd
    from certsos._api.ideals import CriticalIdeal as CriticalIdeal
    from certsos._api.ideals import gradient_ideal as gradient_ideal
    from certsos._api.ideals import kkt_ideal as kkt_ideal
    from certsos._api.localization import Localization as Localization
    from certsos._api.localization import locate as locate
    from certsos._api.matrices import psd as psd
    from certsos._api.plotting import plot_blocks as plot_blocks
    from certsos._api.plotting import plot_bounds as plot_bounds
    from certsos._api.plotting import plot_comparison as plot_comparison
    from certsos._api.plotting import plot_newton_polytope as plot_newton_polytope
    from certsos._api.plotting import plot_problem as plot_problem
    from certsos._api.programs import SosSolution as SosSolution
    from certsos._api.programs import sos_program as sos_program
    from certsos._api.relaxations import Relaxation as Relaxation
    from certsos._api.relaxations import RelaxationEstimate as RelaxationEstimate
    from certsos._api.relaxations import relaxation as relaxation
    from certsos._api.roots import roots as roots
    from certsos._api.solving import least_squares as least_squares
    from certsos._api.solving import maximize as maximize
    from certsos._api.solving import minimize as minimize
    from certsos._api.solving import prove as prove
    from certsos._api.solving import refute as refute
    from certsos._api.solving import solve as solve
    from certsos._api.sparsity import Cliques as Cliques
    from certsos._api.sparsity import Supports as Supports
    from certsos._api.sparsity import cliques as cliques
    from certsos._api.sparsity import supports as supports
    from certsos._api.unknowns import SosConstraint as SosConstraint
    from certsos._api.unknowns import unknown_matrix as unknown_matrix
    from certsos._api.unknowns import unknown_polynomial as unknown_polynomial
    from certsos._api.verifying import verify as verify
    from certsos._model.errors import CertsosError as CertsosError
    from certsos._model.errors import InputError as InputError
    from certsos._model.errors import OutOfReach as OutOfReach
    from certsos._model.exact_complex import ComplexFraction as ComplexFraction
    from certsos._model.status import Status as Status
    from certsos._results.candidate import Candidate as Candidate
    from certsos._results.candidate import CandidateStatus as CandidateStatus
    from certsos._results.certificate import Certificate as Certificate
    from certsos._results.gcd import GcdResult as GcdResult
    from certsos._results.orbit import Orbit as Orbit
    from certsos._results.point import Point as Point
    from certsos._results.result import Attempt as Attempt
    from certsos._results.result import Result as Result
    from certsos._results.result import Snapshot as Snapshot
    from certsos._results.roots import InfinitelyManySolutions as InfinitelyManySolutions
    from certsos._results.roots import Roots as Roots
    from certsos._results.sos_identity import SosIdentity as SosIdentity
    from certsos._results.verdict import Verdict as Verdict

__version__ = _VERSION

_MODULES = {
    "_api.bases": "GroebnerBasis MultiplicationMatrix groebner",
    "_api.batches": "Batch BatchRow batch",
    "_api.comparing": "compare",
    "_api.comparison": "Comparison ComparisonRow",
    "_api.converting": "convert",
    "_api.exporting": "export",
    "_api.families": "chained_function parrilo_sturmfels random_summands",
    "_api.gcd": "approximate_gcd",
    "_api.ideals": "CriticalIdeal gradient_ideal kkt_ideal",
    "_api.matrices": "psd",
    "_api.plotting": "plot_blocks plot_bounds plot_comparison plot_newton_polytope plot_problem",
    "_api.programs": "SosSolution sos_program",
    "_api.relaxations": "Relaxation RelaxationEstimate relaxation",
    "_api.roots": "roots",
    "_api.solving": "least_squares maximize minimize prove refute solve",
    "_api.sparsity": "Cliques Supports cliques supports",
    "_api.unknowns": "SosConstraint unknown_matrix unknown_polynomial",
    "_api.verifying": "verify",
    "_api.boundary_values": "BoundaryValueResult boundary_value",
    "_api.localization": "Localization locate",
    "_results.gcd": "GcdResult",
    "_results.point": "Point",
    "_results.result": "Attempt Result Snapshot",
    "_model.exact_complex": "ComplexFraction",
    "_model.status": "Status",
    "_results.orbit": "Orbit",
    "_results.candidate": "Candidate CandidateStatus",
    "_model.errors": "CertsosError InputError OutOfReach",
    "_results.certificate": "Certificate",
    "_results.roots": "InfinitelyManySolutions Roots",
    "_results.sos_identity": "SosIdentity",
    "_results.verdict": "Verdict",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'certsos' has no attribute {name!r}")
    return getattr(import_module(f"certsos.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
