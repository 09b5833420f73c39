"""The value of a complex variable."""

import sys
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from certsos._model.rational import rational_text


@dataclass(frozen=True, eq=False)
class ComplexFraction:
    """A complex number with exact parts. `complex()` rounds it, and SymPy takes it as it is."""

    real: Fraction
    imag: Fraction

    def __complex__(self) -> complex:
        return complex(self.real, self.imag)

    def __eq__(self, other: Any) -> bool:
        if not hasattr(other, "imag"):
            return NotImplemented
        return bool(self.real == other.real and self.imag == other.imag)

    def __hash__(self) -> int:
        """As Python's numbers do, so that equal ones have equal hashes."""
        width = sys.hash_info.width
        total = (hash(self.real) + sys.hash_info.imag * hash(self.imag)) % 2**width
        return total - 2**width * (total >> (width - 1))

    def __str__(self) -> str:
        return complex_text(rational_text(self.real), rational_text(self.imag))

    def _sympy_(self) -> Any:
        import sympy

        return sympy.Rational(self.real) + sympy.I * sympy.Rational(self.imag)


def complex_text(real: str, imaginary: str, unit: str = "*I") -> str:
    """As the parser reads it."""
    sign = "-" if imaginary.startswith("-") else "+"
    return f"{real} {sign} {imaginary.removeprefix('-')}{unit}"
