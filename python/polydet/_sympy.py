"""SymPy's expressions, polynomials, equations and matrices."""

import functools
from typing import Any

import sympy
from sympy import Add, Basic, Integer, Mul, Pow, Rational
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement
from sympy.polys.domains.domainelement import DomainElement

from ._atoms import evaluate
from ._boundary import INDEPENDENT, note
from ._kind import Kind, Terms, decimal_text, fraction_text, polynomial_text
from ._symbols import Symbols
from .errors import InputError

FUNCTIONS = {name: getattr(sympy, name) for name in "exp sin cos tan cot sec csc sinh cosh tanh coth sech csch".split()}
"""Those whose relations the engine knows."""
INVERSES = {
    f"{prefix}{name}": getattr(sympy, f"a{name}") for name in FUNCTIONS.keys() - {"exp"} for prefix in ("a", "arc")
}
RESULT_FUNCTIONS = FUNCTIONS | INVERSES | {name: getattr(sympy, name) for name in ("sqrt", "root", "log", "atan2")}
"""Those of pasted text that SymPy knows. Any other is an undefined function."""
LONG_SUM = 30
"""A longer sum of monomials is put in SymPy's order here, which is many times faster than its own sorting."""


class SymPy(Kind):
    holds_only_numbers = False

    def __init__(self, symbols: Symbols) -> None:
        super().__init__(symbols)
        self.matrix_type: Any = sympy.Matrix
        self.texts: dict[Any, str] = {}
        self.keys: dict[str, Any] = {}

    def heed(self, domain: Any) -> None:
        """Takes a domain's modulus, which its elements lose as expressions."""
        ground = domain
        while getattr(ground, "is_Composite", False):
            ground = ground.domain
        if getattr(ground, "is_FiniteExtension", False) or hasattr(ground, "base_ideal"):
            raise InputError(f"polydet does not take elements of {domain}; give its relation as `where`")
        if ground.characteristic():
            self.symbols.set_modulus(int(ground.characteristic()))

    def rows(self, value: Any) -> list[list[Any]] | None:
        if isinstance(value, sympy.Eq) and value.lhs.is_Matrix:
            value = value.lhs - value.rhs
        if hasattr(value, "to_Matrix"):
            self.heed(value.domain)
            value = value.to_Matrix()
        elif isinstance(value, sympy.MatrixExpr):
            value = value.as_explicit()
        if not isinstance(value, sympy.MatrixBase):
            return None
        self.matrix_type = type(value)
        rows: list[list[Any]] = value.tolist()
        return rows

    def text(self, value: Any) -> str:
        if isinstance(value, Rational):
            return fraction_text(value.p, value.q)
        if isinstance(value, sympy.Poly):
            return self.poly_text(value)
        if isinstance(value, sympy.Float):
            return decimal_text(str(value))
        if not isinstance(value, Basic):
            return self.element_text(value)
        if value not in self.texts:
            self.texts[value] = self.compound_text(value)
        return self.texts[value]

    def element_text(self, value: Any) -> str:
        """Of a ring or a field."""
        if not isinstance(value, DomainElement):
            return self.text(value.as_expr()) if hasattr(value, "as_expr") else super().text(value)
        self.heed(value.parent())
        return self.text(value.parent().to_sympy(value))

    def poly_text(self, poly: Any) -> str:
        self.heed(poly.domain)
        terms = ((self.text(coefficient), exponents) for exponents, coefficient in poly.terms())
        return polynomial_text(terms, [f"({self.text(generator)})" for generator in poly.gens])

    def compound_text(self, value: Any) -> str:
        if value.is_commutative is False or value.is_Matrix:
            raise InputError(f"`{value}` does not commute")
        if value.is_Add:
            return "(" + "+".join(map(self.text, value.args)) + ")"
        if value.is_Mul:
            return "*".join(map(self.text, value.args))
        if value.is_Pow and value.exp.is_Rational:
            base = self.text(value.base)
            if not value.exp.is_Integer:
                self.heed_signs(value.base)
            return f"{base if value.base.is_Symbol else f'({base})'}^{self.text(value.exp)}"
        if isinstance(value, sympy.Eq):
            return f"{self.text(value.lhs)}-({self.text(value.rhs)})"
        if value is sympy.true or value is sympy.false:
            return "0" if value else "1"
        if value is sympy.I or value is sympy.E:
            return "sqrt(-1)" if value is sympy.I else "exp(1)"
        if value is sympy.pi:
            return self.symbols.name_pi(value)
        if value.func in FUNCTIONS.values():
            return f"{value.func.__name__}({self.text(value.args[0])})"
        if not isinstance(value, sympy.Expr) or value.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
            raise InputError(f"`{value}` is not a number or an expression")
        if not (value.is_symbol or isinstance(value, MatrixElement)):
            note(f"{value}{INDEPENDENT}")
            self.symbols.opaque.append(value)
        return self.symbols.name(value, value.name if value.is_Symbol else str(value))

    def heed_signs(self, radicand: Any) -> None:
        """Assumptions choose the branch of a root."""
        for part in sympy.preorder_traversal(radicand):
            if part in self.symbols.names and part.is_nonpositive:
                self.symbols.negate(self.symbols.names[part])

    def is_variable(self, value: Any) -> bool:
        if isinstance(value, DomainElement):
            value = value.parent().to_sympy(value)
        kinds = sympy.Symbol, sympy.Indexed, MatrixElement, AppliedUndef, sympy.Derivative
        return isinstance(value, kinds)

    def variable(self, value: Any) -> str:
        return self.text(value)

    def key(self, name: str) -> Any:
        if name not in self.keys:
            is_atom = "(" in name
            self.keys[name] = evaluate(name, Integer, self.symbol, self.function) if is_atom else self.symbol(name)
        return self.keys[name]

    def symbol(self, name: str, function: str = "") -> Any:
        """That of a name that stands alone, or inside this function."""
        if name in ("pi", "Pi", "π") and function in FUNCTIONS:
            return sympy.pi
        known = self.symbols.objects.get(name, name)
        return known if isinstance(known, Basic) else sympy.Symbol(str(known))

    @staticmethod
    def function(name: str, arguments: list[Any]) -> Any:
        return (RESULT_FUNCTIONS.get(name) or sympy.Function(name))(*arguments)

    def polynomial(self, terms: Terms, names: list[str], below: int = 1) -> Any:
        bases = [self.key(name) for name in names]
        powers = {
            (k, e): Pow(bases[k], e)
            for k, column in enumerate(zip(*(own[1] for own in terms), strict=True))
            for e in set(column)
            if e
        }
        numbers = {c: Rational(c, below) if below != 1 else Integer(c) for c in {own[0] for own in terms}}
        if len(terms) <= LONG_SUM or not all(base.is_Symbol for base in bases):
            return Add(
                *(Mul(numbers[c], *(powers[own] for own in enumerate(exponents) if own[1])) for c, exponents in terms)
            )
        return sorted_sum(terms, numbers, powers)

    def quotient(self, above: Terms, below: Terms, names: list[str]) -> Any:
        if len(below) == 1 and not any(below[0][1]):
            return self.polynomial(above, names, below[0][0])
        return self.polynomial(above, names) / self.polynomial(below, names)

    def products(self, products: list[list[tuple[Terms, int]]], names: list[str]) -> Any:
        def product(factors: list[tuple[Terms, int]]) -> Any:
            powers = [(self.polynomial(terms, names), power) for terms, power in factors]
            if all(base.is_Integer for base, _ in powers) and len(products) == 1:
                return Mul(*(Pow(*own, evaluate=False) if own[1] != 1 else own[0] for own in powers), evaluate=False)
            number, rest = (
                Mul(*(Pow(*own) for own in powers if own[0].is_Number)),
                Mul(*(Pow(*own) for own in powers if not own[0].is_Number)),
            )
            # SymPy would multiply a number into a lone sum.
            return Mul(number, rest, evaluate=False) if rest.is_Add and abs(number) != 1 else number * rest

        return Add(*map(product, products)) if len(products) != 1 else product(products[0])

    def matrix(self, rows: list[list[Any]], columns: int) -> Any:
        return self.matrix_type(len(rows), columns, [entry for row in rows for entry in row])


def sorted_sum(terms: Terms, numbers: dict[int, Any], powers: dict[tuple[int, int], Any]) -> Any:
    """SymPy orders products by their length and then factor by factor, so each factor is compared only once."""
    order = functools.cmp_to_key(Basic.compare)
    kinds = {
        kind: rank
        for rank, kind in enumerate(map(type, sorted({type(n): n for n in numbers.values()}.values(), key=order)))
    }
    leaves = sorted(numbers.values(), key=lambda n: (kinds[type(n)], n.p, n.q)) + sorted(powers.values(), key=order)
    places = {id(leaf): rank for rank, leaf in enumerate(leaves)}
    of_number = {c: [] if number is sympy.S.One else [places[id(number)]] for c, number in numbers.items()}
    of_power = {key: places[id(power)] for key, power in powers.items()}
    keys, constant = [], []
    for coefficient, exponents in terms:
        own = sorted([of_power[key] for key in enumerate(exponents) if key[1]])
        if own:
            keys.append(of_number[coefficient] + own)
        else:
            constant.append(numbers[coefficient])
    keys.sort()
    keys.sort(key=len)
    products = [Mul._from_args([leaves[rank] for rank in key], True) for key in keys if len(key) > 1]
    ordered = sorted([leaves[key[0]] for key in keys if len(key) == 1] + products[:1], key=order)
    place = next((index for index, own in enumerate(ordered) if own.is_Mul), len(ordered))
    return Add._from_args(constant + ordered[:place] + products + ordered[place + 1 :], True)
