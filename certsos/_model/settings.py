"""The constants that steer a search. Work is in the unit of `budget.py`.

They choose what is tried and for how long, and no claim depends on them. The order of the attempts
and their shares of the work are in `_methods/schedule.py`. A numerical tolerance, or a size past
which an algorithm refuses, stays beside that algorithm.
"""

from typing import NamedTuple


class Settings(NamedTuple):
    # Sharing out work.
    least_step: float = 1.5e6
    """A step is treated as if it were estimated to cost at least this."""
    overrun: float = 2
    """One solve may cost this many times its step's estimate. A dearer one is put off."""
    solves_per_step: float = 4
    """A step is put off once it has spent as much as this many of its dearest solves."""
    first_chunk: float = 2e5
    """The first step of a row that can stop anywhere, such as a tree. Later ones double."""
    forming: float = 5e6
    """What presolving and forming a large relaxation is taken to cost, before its size is known."""
    forming_term: float = 4_000
    """Or this for each term of an unconstrained objective, if that is more."""
    slow: float = 1e6
    """A dense relaxation that costs more comes after those that use the problem's structure."""

    # Allowances, each for one call.
    local_search: float = 6e6
    presolve: float = 3e6
    tightening: float = 4e6
    curves: float = 3e6
    side_proof: float = 8e6
    """For a denominator's sign, and for the hypotheses of the gradient and KKT ideals."""
    exact_optimum: float = 1e6
    """For a rational optimum once the gap is closed, on top of four times the relaxation's cost."""
    shortening: float = 3e4
    """For the trials that save squares and digits in a small proof, once the answer is known."""
    sensor_placement: float = 3e7

    # Local search.
    starts: int = 100
    constrained_starts: int = 24
    counterexample_starts: int = 8
    gcd_starts: int = 16
    further_starts: int = 60
    """For a GCD, after a proof at the best point has failed."""
    start_terms: int = 200
    """Past this many terms a large problem gets fewer starts: its moments are the better guide."""
    further_descents: float = 1e5
    """Under many constraints, no new start follows a feasible end once this much is spent."""
    curve_guesses: int = 1_500
    better_points: int = 4
    """How often a proof at the best point starts again, when its failure leads to a better one."""
    searchable_variables: int = 4
    """Among this few variables, local search finds all the minimizers by itself."""
    small_points: int = 243
    """How many points with coordinates -1, 0 and 1 are tried as counterexamples."""
    far: float = 1e4
    """Local search has run off once a scaled coordinate is this large."""
    recognized_variables: int = 30
    """Up to this many, a point is written exactly if it seems to be algebraic."""

    # Minimizer first.
    splitting_checkpoints: tuple[int, int] = (30, 200)
    """After these iterations it looks for a better point, and after the last it gives up."""
    splitting_block: int = 12
    """Up to this size, an interior-point step costs no more than a few steps of splitting."""
    thinned_cliques: int = 100
    thinning_saving: float = 2
    """From so many cliques on, thin bases go first if they cut the Gram entries by this factor."""
    parted_minimizers: int = 8
    """The most that are parted by hyperplanes, with a proof on each side."""
    sharing_saving: float = 3
    """The sides share the squares on which they agree, if that cuts their cliques so much."""

    # Solvers.
    clarabel_block: int = 30
    """Its work grows with the sixth power of a block's size, so larger ones go to `native`."""
    clarabel_blocks: int = 10
    """With more blocks and with multipliers, it is the faster one for a rough solve."""
    native_free_variables: int = 300
    """`native` eliminates them with dense algebra, so Clarabel takes sparse programs with more."""

    # Relaxations.
    orders: int = 30
    """How many a hierarchy has, from the least up."""
    side_orders: int = 3
    sign_orders: int = 2
    """How many orders a proof of a hypothesis, or of a denominator's sign, may take."""
    certifying_orders: int = 4
    """For the proof of a value that `eigen` or `discriminant` has found."""
    short_proof: int = 1_000
    """Up to so many Gram entries an interior point is cheap, and its proof shorter than a box's."""
    product_squares: float = 2e8
    """Products of constraints get squares while those add at most this many Schur operations."""
    product_scalars: int = 6_000
    """The most products that get a number."""
    linear_products: int = 4_000
    """The most in the linear program that `prove` and `refute` begin with."""
    local_fact_variables: int = 6
    """A constraint of high degree in no more variables gets a higher order of its own."""
    substituted_variables: int = 5
    substituted_degree: int = 12
    """Where no more variables would be left, substitution may raise the degree by this much."""
    presolved_facts: int = 600
    """Each rule of presolve reads the whole problem, so a larger one is relaxed as it is."""

    # Sparsity.
    quick_equations: int = 1_100
    """A dense relaxation with no more equations is quick enough."""
    clique_saving: int = 4
    term_saving: int = 8
    """By what factor cliques, or term sparsity, must cut the equations to be worth trying."""
    tiny_schur: int = 1_300
    """Chordal cliques with no more Schur entries leave nothing worth saving."""
    largest_schur: int = 60_000_000
    term_blocks: tuple[int, int] = (40, 1_500)
    """Between these sizes of block, term sparsity is tried before the whole bases."""
    locating_schur: int = 125_000
    locating_variables: int = 500
    """Up to these sizes, moments are solved for only to show further minimizers."""
    dense_block: int = 900
    """Up to this size, one dense Gram matrix is tried after the sparse ones."""

    # Permutation symmetry.
    symmetric_variables: int = 120
    searched_variables: int = 40
    """Up to these sizes, symmetric sets and shifts are sought, and then any other permutation."""
    symmetry_search: float = 2e5
    """The allowance for that, on top of a few passes over the problem."""
    listed_group: int = 250
    """Beyond the symmetric groups of its sets, a relaxation uses a subgroup no larger."""
    moved_variables: int = 6
    """Unasked, a group must move so many variables to be worth its longer proof."""
    symmetric_terms: int = 1_000
    """With more terms, the reduced relaxation comes before a local search in all the variables."""
    block_images: int = 2_000
    """A block with more images is first replaced by squares of monomials."""
    tree_ordered: int = 5
    """A tree puts the variables in order if a symmetry that was not asked for moves so many."""
    fixed_patterns: int = 40
    fixed_starts: int = 16
    """So many patterns of equal coordinates are searched, each from so many starts."""

    # Quotients of forms.
    tiny_optimum: float = 1e-6
    finest_gap: float = 1e-13
    """With an optimum and a gap below these shares of the coefficients, they are whitened."""
    small_optimum: float = 1e-3
    """So are dense ones with an optimum below this share, where a relaxation would cost more."""
    sparse_form: int = 32
    """A form is sparse if its Gram matrix has more entries than this for each of its terms."""
    form_block: int = 400
    """Past this size, their Gram matrix is not formed."""
    form_starts: int = 8
    """How many points may be drawn from the moments, and refined with more digits."""
    claim_bits: int = 60
    """A claim is given up once its margin is so many bits finer than its longest coefficient."""

    # Mixed orders.
    large_variables: int = 60
    first_relaxation: float = 4e7
    """With more variables and a wide gap, a relaxation that costs no more comes before all else."""
    steep_slack: float = 1e-4
    """A steep fact is relaxed from the start if it is so near to active at the best point."""
    raising: float = 2
    """Each round may add this many times the last one's cost."""
    least_gain: float = 0.03
    """Raising ends once two rounds in turn have each closed less than this share of the gap."""

    # Implied ranges, and orderings of variables.
    tightened_variables: int = 50
    tightening_products: int = 2_500
    ordered_variables: int = 6
    ordering_products: int = 12_000

    # Branch and bound: when it runs, and the order of its nodes.
    wide_gap: float = 1e-7
    tree_opening: float = 1e6
    opening_variables: int = 5
    """With such a gap and so many variables, the tree has this much work before other attempts."""
    tree_depth: int = 400
    plunge: float = 0.4
    """A child is taken up at once while its bound is within this share of the gap."""
    dive_spacing: int = 12
    """One plunge in so many goes on to its end, whatever its bound."""
    backtracks: int = 40
    """Until there is a point, a plunge turns back so often before the best bound is taken up."""
    restart_nodes: int = 300
    """A tree with no more nodes starts again when its first point is found."""
    proved_growth: float = 3
    """An open tree is checked again once it has grown by this factor."""
    plain_variables: int = 6
    plain_nodes: int = 120
    """Up to these sizes, a polynomial problem's tree is written in plain steps."""

    # Linear nodes. Each share is of the tree's own work.
    root_rounds: int = 6
    tightening_share: float = 0.35
    """Linear programs tighten ranges so often at the root, and elsewhere for this share."""
    fewest_fixings: int = 3
    """Reduced costs repeat a node's duals in the certificate, so they must tighten so many ends."""
    probes: int = 8
    reliable: int = 2
    probing_share: float = 0.3
    """At a node, so many integers with fewer lessons are tried out, for this share."""
    heuristic_share: float = 0.25
    small_tree: float = 4e5
    """Until it has done so much, a tree loads no solver for local search or for squares."""

    # Semidefinite nodes.
    quadratic_variables: tuple[int, int] = (12, 250)
    quadratic_rows: int = 30
    """They suit between these numbers of variables, and up to so many constraints beside ranges."""
    triangles: int = 3
    """So many for each variable are added at a time."""
    patience: float = 6
    """A node is split once its last gain, this many times over, would not close it."""

    # Regions of a tree, closed by sums of squares.
    region_variables: int = 60
    region_share: float = 1.0
    region_spacing: float = 0.5
    """After a failure, a region is next tried deeper by this share of its depth."""
    node_work: float = 2e5
    node_order: int = 3
    """A region has the highest order up to this one that costs less than `node_work`."""
    root_degree: int = 8
    """How far elimination may raise the degree in a region that is truncated anyway."""

    # Problems as typed.
    lifted_variables: int = 80
    """Up to this many, counting quantities, a point is refined on its case's polynomial problem."""
    few_values: int = 3
    """A variable with no more values is relaxed with the equation that they solve."""
    case_work: float = 1_000
    """What starting on a case is taken to cost, over the square of its number of variables."""
    form_ratio: float = 2.5
    """A form of a case gets this many times the work of the next."""
    whole_variables: int = 10
    case_parts: int = 2
    """Of a case with more variables, this many small parts are tried first."""
    bounded_roots: int = 3
    """From so many square roots on, they are also replaced by rational bounds."""
    sign_splits: int = 6
    """How many polynomials' signs may be split into cases, so that roots can be squared away."""
    rewritten_degree: int = 24
    rewritten_products: int = 200_000
    """Clearing a denominator or squaring may not pass this degree, or these products of terms."""

    # Applications.
    gcd_slow_block: int = 130
    """Past this size, the singular value's weak bound comes before the tight one."""
    gcd_equations: int = 2_000
    gcd_rational_block: int = 70
    """Up to these sizes, the general solvers take the quartic and the rational formulation."""
    gcd_minors: int = 6_000
    """Up to this many, a narrow margin is sought with Schur matrices."""
    sensors_dense: int = 16
    sensors_sparse: int = 60
    """Past these numbers of coordinates, dense and then sparse relaxations do not help."""
    sensors_relaxing: float = 1.7e7
    sensors_surcharge: float = 1.5
    """A network is cut into patches until they cost this much, or this many times the least."""
    sensors_patch: int = 500
    """No patch is cut further once it has so few links."""
    sensors_links: tuple[int, int] = (900, 3)
    """So many links have their own stress or, if that is more, so many for each coordinate."""
    sensors_cliques: int = 12
    """For each of those links, so many cliques are drawn as candidates for cuts."""
    sensors_cuts: int = 3
    """So many are chosen for each sensor."""


SETTINGS = Settings()
