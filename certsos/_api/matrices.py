"""Matrix inequalities as Python objects."""

from certsos._language.matrices import MatrixInequality, square_rows
from certsos._language.source import within


def psd(matrix: object) -> MatrixInequality:
    """That a symmetric matrix is positive semidefinite, as a constraint or as a claim.

    `matrix` is a list of rows, a NumPy array or a SymPy matrix. Its entries are numbers, text or
    SymPy expressions. With complex entries it must be Hermitian.
    """
    with within("psd"):
        return MatrixInequality(square_rows(matrix))
