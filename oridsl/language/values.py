"""The values of parameters, and stand-ins for values that are not known."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import TypeAlias

from oridsl.errors import bad_input

Value: TypeAlias = "int | bool | str | tuple[Value, ...]"
"""A `str` is a bit string."""

Monomial = tuple[str, ...]
_LONGEST_FORMULA = 10_000


@dataclass(frozen=True)
class Unknown:
    """A value that depends on parameters, as a polynomial in named unknowns.

    Whatever is not arithmetic becomes a new unknown, named after its operation and operands, so
    equal polynomials are equal values. `length` is kept for lists whose length is known better.
    """

    terms: tuple[tuple[Monomial, int], ...]
    length: Amount | None = field(default=None, compare=False)

    @staticmethod
    def named(name: str, length: Amount | None = None) -> Unknown:
        _check_size(len(name))
        return Unknown((((name,), 1),), length)

    def __add__(self, other: Amount) -> Amount:
        total = Counter(dict(self.terms))
        total.update(dict(_terms(other)))
        return _amount(total)

    def __mul__(self, other: Amount) -> Amount:
        _check_size(len(str(self)) * len(str(other)) // 100)
        total: Counter[Monomial] = Counter()
        for names, factor in self.terms:
            for other_names, other_factor in _terms(other):
                total[tuple(sorted(names + other_names))] += factor * other_factor
        return _amount(total)

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: Amount) -> Amount:
        return self + other * -1

    def __rsub__(self, other: Amount) -> Amount:
        return self * -1 + other

    def __str__(self) -> str:
        products = [
            "*".join([str(factor)] * (factor != 1 or not names) + list(names))
            for names, factor in reversed(self.terms)
        ]
        return " + ".join(products)


Amount: TypeAlias = "int | Unknown"


def loop_variable(name: str, serial: int) -> Unknown:
    """An unknown that changes from one turn of a loop to the next."""
    return Unknown.named(f"{name}#{serial}#")


def depends_on(amount: Amount, variable: Unknown) -> bool:
    return str(variable) in str(amount)


def remainder(amount: Amount, modulus: int) -> int | None:
    """`amount % modulus`, if that is the same for all values of the unknowns."""
    terms = dict(_terms(amount))
    constant = terms.pop((), 0)
    return None if any(factor % modulus for factor in terms.values()) else constant % modulus


def formula(amount: Amount) -> str:
    """An amount as a person would write it."""
    return re.sub(r"#-?\d+#", "", str(amount)).replace("+ -", "- ")


def describe(value: Value | Unknown) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(describe, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return f'"{value}"' if isinstance(value, str) else str(value)


def _terms(amount: Amount) -> tuple[tuple[Monomial, int], ...]:
    return amount.terms if isinstance(amount, Unknown) else (((), amount),)


def _amount(total: Counter[Monomial]) -> Amount:
    terms = tuple(sorted((names, factor) for names, factor in total.items() if factor))
    return Unknown(terms) if any(names for names, _ in terms) else total[()]


def _check_size(size: int) -> None:
    if size > _LONGEST_FORMULA:
        raise bad_input("limit", "a formula in the parameters grows too long")
