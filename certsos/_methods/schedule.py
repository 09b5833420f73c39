"""The automatic schedule: all that a search may try, for each kind of question.

A row says what it can give, its share of the counted work, what it costs to start, and when it
applies. `_search/scheduler.py` runs the rows. Those marked FIRST run in order and to their end.
"""

from typing import Any

from certsos._model.settings import SETTINGS
from certsos._search.scheduler import FIRST, Gives, Row

POINTS, CURVE, BOUND, PROOF = Gives


def free(_: Any) -> float:
    return 0


def dense(search: Any) -> float:
    """The least order as stated, or else the presolve that may bring it within reach."""
    terms = len(search.problem.objective.terms) if search.is_plain else 0
    forming = max(SETTINGS.forming, SETTINGS.forming_term * terms)
    return float(min(search.dense_work, forming / (10 if search.may_shrink else 1)))


def tree(search: Any) -> float:
    """A few cheap orders come before it, since they can give an exact optimum."""
    if search.suits_opening:
        return 0
    return float(search.tree_work + SETTINGS.least_step * (4 if search.options.wants_digits else 1))


def soon(_: Any) -> float:
    """The first orders come before this, since their proofs are shorter."""
    return SETTINGS.first_chunk


def later(_: Any) -> float:
    """For a row that is of use only where the quick orders fail."""
    return SETTINGS.slow


def lifted(search: Any) -> float:
    problem = search.problem
    return SETTINGS.case_work * (len(problem.variables) + len(problem.quantities)) ** 2


def few_sensors(search: Any) -> bool:
    return len(search.problem.variables) <= SETTINGS.sensors_sparse


# fmt: off
OPTIMIZE = (
    #   steps                                 gives   share  cost   when
    Row("attempts.branch:opening",            BOUND,  FIRST, free,  lambda s: s.suits_opening),
    Row("attempts.symmetric:first",           BOUND,  FIRST, free,  lambda s: s.opens_symmetric),
    Row("attempts.points:first",              POINTS, FIRST),
    Row("attempts.typed_squares:steps",       BOUND,  FIRST),
    Row("attempts.minimizer_first:dense",     BOUND,  FIRST, free,  lambda s: s.suits_splitting),
    Row("attempts.curves:early",              CURVE,  FIRST, free,  lambda s: s.seems_unbounded),
    Row("attempts.mixed_orders:first",        BOUND,  FIRST, free,  lambda s: s.opens_mixed),
    Row("attempts.matrices:bounds",           BOUND,  40,    free,  lambda s: s.suits_matrices),
    Row("attempts.symmetric:steps",           BOUND,  12,    free,  lambda s: s.suits_symmetric),
    Row("attempts.symmetric:again",           BOUND,  FIRST, free,  lambda s: s.revisits_symmetric),
    Row("attempts.forms:optimum",             BOUND,  150,   free,  lambda s: s.suits_forms),
    Row("attempts.lagrangian:at_kkt_point",   BOUND,  8,     free,  lambda s: s.suits_lagrangian),
    Row("attempts.mixed_orders:steps",        BOUND,  8,     free,  lambda s: s.suits_mixed),
    Row("attempts.mixed_orders:steps",        BOUND,  150,   free,  lambda s: s.leads_mixed),
    Row("attempts.sparse:steps",              BOUND,  6),
    Row("attempts.dense:substituted",         BOUND,  4,     dense, lambda s: s.has_equations),
    Row("attempts.dense:hierarchy",           BOUND,  4,     dense, lambda s: not s.is_reduced),
    Row("attempts.curves:follow",             POINTS, FIRST, free,  lambda s: s.has_far_points),
    Row("attempts.multiplier:fixed",          BOUND,  0.6,   dense),
    Row("attempts.curves:thorough",           CURVE,  0.5,   dense, lambda s: not s.has_floor),
    Row("attempts.multiplier:free",           BOUND,  0.5,   dense, lambda s: s.has_point),
    Row("attempts.critical:unconditional",    BOUND,  0.25,  dense, lambda s: s.is_plain),
    Row("attempts.branch:semidefinite",       BOUND,  80,    free,  lambda s: s.is_dense_quadratic),
    Row("attempts.branch:linear",             BOUND,  12,    tree,  lambda s: s.suits_tree),
    Row("attempts.points:more",               POINTS, 0.25,  dense),
)
DECIDE = (
    Row("attempts.typed_squares:bound",       PROOF,  FIRST, free,  lambda s: s.is_free),
    Row("attempts.learning:intervals",        PROOF,  FIRST, free,  lambda s: s.suits_intervals),
    Row("attempts.symmetric:first",           PROOF,  FIRST, free,  lambda s: s.leads_symmetric),
    Row("attempts.points:first",              POINTS, FIRST),
    Row("attempts.proofs:presolve",           PROOF,  FIRST),
    Row("attempts.symmetric:first",           PROOF,  FIRST, free,  lambda s: s.opens_symmetric),
    Row("attempts.proofs:handelman",          PROOF,  FIRST, free,  lambda s: s.is_free),
    Row("attempts.matrices:proofs",           PROOF,  20,    free,  lambda s: s.suits_matrices),
    Row("attempts.symmetric:steps",           PROOF,  6,     free,  lambda s: s.suits_symmetric),
    Row("attempts.proofs:sparse",             PROOF,  4,     free,  lambda s: s.is_free),
    Row("attempts.proofs:hierarchy",          PROOF,  2),
    Row("attempts.proofs:substituted",        PROOF,  1.5,   free,  lambda s: s.is_free),
    Row("attempts.proofs:multiplier",         PROOF,  1.5),
    Row("attempts.proofs:positivstellensatz", PROOF,  1),
    Row("attempts.exact:inequality",          PROOF,  1,     soon,  lambda s: s.is_free),
    Row("attempts.forms:claim",               PROOF,  2,     later, lambda s: s.may_be_forms),
    Row("attempts.proofs:cases",              PROOF,  1,     free,  lambda s: s.is_free),
    Row("attempts.branch:linear",             PROOF,  3,     tree,  lambda s: s.is_free),
    Row("attempts.learning:lemmas",           PROOF,  1,     soon,  lambda s: s.suits_lemmas),
    Row("attempts.learning:guesses",          POINTS, 1,     soon,  lambda s: s.suits_lemmas),
    Row("attempts.points:more",               POINTS, 0.5),
)
MATRICES = (  # Where a matrix has no minors, or the method is sos.
    Row("attempts.points:first",              POINTS, FIRST, free,  lambda s: s.suits_points),
    Row("attempts.matrices:points",           POINTS, 1,     free,  lambda s: not s.suits_points),
    Row("attempts.matrices:bounds",           BOUND,  4,     free,  lambda s: s.optimizes),
    Row("attempts.matrices:proofs",           PROOF,  4,     free,  lambda s: not s.optimizes),
    Row("attempts.curves:thorough",           CURVE,  1,     soon,  lambda s: s.lacks_floor),
    Row("attempts.points:more",               POINTS, 0.25,  soon,  lambda s: s.suits_points),
)
EXACT = (  # After one of the others has closed the gap, if the user asks for more.
    Row("attempts.exact:optimum",             PROOF,  1,     free,  lambda s: s.is_polynomial),
)
CASES = (  # Beyond polynomials. Each case is then a problem for OPTIMIZE or DECIDE.
    Row("attempts.branch:opening",            BOUND,  FIRST, free,  lambda s: s.suits_opening),
    Row("attempts.learning:first_points",     POINTS, FIRST, free,  lambda s: not s.has_dived),
    Row("attempts.typed_curves:once",         CURVE,  FIRST, free,  lambda s: s.has_run_off),
    Row("attempts.learning:lemmas",           PROOF,  2),
    Row("attempts.branch:semidefinite",       BOUND,  80,    free,  lambda s: s.is_dense_quadratic),
    Row("attempts.branch:linear",             BOUND,  16,    tree,  lambda s: s.optimizes),
    Row("attempts.branch:linear",             PROOF,  2,     tree,  lambda s: not s.optimizes),
    Row("attempts.learning:guesses",          PROOF,  2,     free,  lambda s: not s.has_point),
    Row("attempts.typed_curves:steps",        CURVE,  1,     free,  lambda s: s.has_point),
    Row("attempts.cases:shared_facts",        PROOF,  2,     lifted),
    Row("attempts.cases:each_case",           PROOF,  4,     lifted),
    Row("attempts.learning:more_points",      POINTS, 0.5,   lifted),
)
GCD = (
    Row("apps.gcd.degrees:largest",           BOUND,  FIRST, free,  lambda s: s.has_tolerance),
    Row("apps.gcd.bounding:start",            POINTS, FIRST, free,  lambda s: s.is_open),
    Row("apps.gcd.bounding:by_roots",         BOUND,  FIRST, free,  lambda s: s.is_linear),
    Row("apps.gcd.bounding:singular",         BOUND,  FIRST, free,  lambda s: s.is_large),
    Row("apps.gcd.bounding:by_face",          BOUND,  FIRST, free,  lambda s: s.has_gap),
    Row("apps.gcd.bounding:singular",         BOUND,  FIRST, free,  lambda s: s.has_no_floor),
    Row("apps.gcd.bounding:by_rational",      BOUND,  2,     free,  lambda s: s.suits_rational),
    Row("apps.gcd.bounding:by_quartic",       BOUND,  2,     free,  lambda s: s.suits_quartic),
    Row("apps.gcd.bounding:lower_levels",     BOUND,  1,     free,  lambda s: s.has_gap),
)
NETWORK = (  # Sensors, where there are too many for OPTIMIZE.
    Row("attempts.typed_squares:bound",       BOUND,  FIRST),
    Row("apps.sensors.bounding:bound",        BOUND,  FIRST),
    Row("attempts.points:from_start",         POINTS, FIRST, free,  few_sensors),
    Row("attempts.sparse:steps",              BOUND,  1,     free,  few_sensors),
)
PROGRAM = (
    Row("apps.programs.solving:steps",        PROOF,  1),
)
# fmt: on
