"""The pieces of an expression, and why a piece cannot be read."""

import re
import unicodedata

from certsos._language.decoding import UNDECODED, is_undecoded
from certsos._language.names import FOREIGN_NAME, SUPERSCRIPTS
from certsos._language.numerals import NUMBER

_OPERATORS = {
    "+": "+ ＋",
    "-": "- − – ‐ ‑ －",
    "*": "* · ⋅ × ∙ ∗",
    "/": "/ ÷ ∕",
    "^": "^ **",
    "<=": "<= ≤ ⩽ ≦",
    ">=": ">= ≥ ⩾ ≧",
    "==": "== =",
    "!=": "!= ≠",
    "<": "<",
    ">": ">",
    ">>": ">> ⪰ ≽",
    "<<": "<< ⪯ ≼",
}
OPERATOR = {typed: meaning for meaning, all_ in _OPERATORS.items() for typed in all_.split()}
RELATIONS = frozenset(["<=", ">=", "==", "!=", "<", ">", ">>", "<<"])
WORDS = {"and": "and", "∧": "and", "or": "or", "∨": "or", "not": "not", "¬": "not"}
WORDS |= {"in": "in", "∈": "in"}
CLOSERS = {"(": ")", "[": "]", "{": "}"}
FROM_SUPERSCRIPT = str.maketrans(SUPERSCRIPTS + "⁻⁺", "0123456789-+")

TOKEN = re.compile(
    rf"[\s\u200b\ufeff]*+(?:(?P<number>{NUMBER})|(?P<name>{FOREIGN_NAME})"
    rf"|(?P<superscript>[⁻⁺]?[{SUPERSCRIPTS}]+)"
    r"|(?P<symbol>\*\*|>>(?!=)|<<(?!=)|<=|>=|==|!=|<>|=<|=>|.)|(?P<end>\Z))",
    re.DOTALL,
)

_FACTOR = r"(?!(?i:not)\b)[A-Za-z][A-Za-z0-9_]*+(?:(?:\^|\*\*)[0-9]{1,3}+)?+"
_PRODUCT = rf"{_FACTOR}(?: ?\* ?{_FACTOR}){{0,99}}+"
# A whole term c*x^a*y^b, up to a sign of its end. Long expanded polynomials have nothing else.
PLAIN_TERM = re.compile(
    rf"\s*+([-+]?)\s*+(?:({NUMBER})(?:/([1-9][0-9]*+))?+(?: ?\* ?({_PRODUCT}))?+|({_PRODUCT}))"
    r"(?=\s*+(?:[-+)<>=]|\Z))"
)


def unexpected(token: str, text: str, position: int, wanted: str) -> str:
    """The cause to report for a token that cannot stand where it does."""
    if not token:
        return f"the text ends where {wanted} should follow"
    if token == "<>":
        return "'<>' is not a relation; write !="
    if token == "&" or text.startswith("||", position):
        return f"write the word '{'and' if token == '&' else 'or'}' between two conditions"
    if token in ("=<", "=>"):
        return f"'{token}' is not a relation; write {token[::-1]}"
    if token == ",":
        if position and re.fullmatch("[0-9],[0-9]", text[position - 1 : position + 2]):
            return (
                "a comma between digits is ambiguous; write decimals with a point, as in 1.5, "
                "and no separator of thousands"
            )
        return "a comma cannot stand in an expression; give each constraint by itself"
    if token == "√":
        return "'√' needs brackets around what it covers, as in √(x + 1)"
    if token in ("∞", "!"):
        return f"{'infinity' if token == '∞' else 'a factorial'} ('{token}') is not polynomial"
    if is_undecoded(token):
        return UNDECODED
    if len(token) == 1 and not (token.isascii() and token.isprintable()):
        return f"cannot read the character U+{ord(token):04X} {unicodedata.name(token, '')}".strip()
    return f"expected {wanted}, not '{token[:40]}'"
