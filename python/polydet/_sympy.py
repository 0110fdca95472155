"""SymPy's expressions, polynomials, equations and matrices."""

import ast
import functools
import operator
from collections.abc import Callable
from typing import Any

import sympy
from sympy import Add, Basic, Integer, Mul, Pow, Rational

from ._kind import Kind, Symbols, Terms, decimal_text, fraction_text, polynomial_text
from .errors import InputError, note

FUNCTIONS = {name: getattr(sympy, name) for name in "exp sin cos tan cot sec csc sinh cosh tanh coth sech csch".split()}
"""Those whose relations the engine knows."""
OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
LONG_SUM = 30
"""A longer sum of monomials is put in SymPy's order here, which is many times faster than its own sorting."""


class SymPy(Kind):
    def __init__(self, symbols: Symbols) -> None:
        super().__init__(symbols)
        self.matrix_type: Any = sympy.Matrix

        self.texts: dict[Any, str] = {}
        self.opaque: list[Any] = []

    def rows(self, value: Any) -> list[list[Any]] | None:
        if hasattr(value, "to_Matrix"):
            if value.domain.characteristic():
                self.symbols.set_modulus(int(value.domain.characteristic()))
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
            return self.text(value.as_expr()) if hasattr(value, "as_expr") else super().text(value)
        if value not in self.texts:
            self.texts[value] = self.compound_text(value)
        return self.texts[value]

    def poly_text(self, poly: Any) -> str:
        if poly.domain.characteristic():
            self.symbols.set_modulus(int(poly.domain.characteristic()))
        terms = ((self.text(coefficient), exponents) for exponents, coefficient in poly.terms())
        return polynomial_text(terms, [f"({self.text(generator)})" for generator in poly.gens])

    def compound_text(self, value: Any) -> str:
        if value.is_commutative is False:
            raise InputError(f"`{value}` does not commute")
        if value.is_Add:
            return "(" + "+".join(map(self.text, value.args)) + ")"
        if value.is_Mul:
            return "*".join(map(self.text, value.args))
        if value.is_Pow and value.exp.is_Rational:
            base = self.text(value.base)
            return f"{base if value.base.is_Symbol else f'({base})'}^{self.text(value.exp)}"
        if isinstance(value, sympy.Eq):
            return f"{self.text(value.lhs)}-({self.text(value.rhs)})"
        if value is sympy.true or value is sympy.false:
            return "0" if value else "1"
        if value is sympy.I or value is sympy.E:
            return "sqrt(-1)" if value is sympy.I else "exp(1)"
        if value.func in FUNCTIONS.values() and not value.has(sympy.pi):
            return f"{value.func.__name__}({self.text(value.args[0])})"
        if not isinstance(value, sympy.Expr) or value.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
            raise InputError(f"`{value}` is not a number or an expression")
        if not (
            value.is_symbol or value is sympy.pi or isinstance(value, sympy.matrices.expressions.matexpr.MatrixElement)
        ):
            note(f"{value} is taken as an independent symbol, also in any rank or division")
            self.opaque.append(value)
        return self.symbols.name(value, value.name if value.is_Symbol else str(value))

    def variable(self, symbol: Any) -> str:
        """The name of a variable in which the input must be a polynomial."""
        name = self.text(symbol)
        for value in self.opaque:
            if value != symbol and value.has(symbol):
                raise InputError(f"`{symbol}` is inside {value}, so the input is no polynomial in it")
        return name

    def key(self, name: str) -> Any:
        if "(" in name:
            return self.evaluate(ast.parse(name.replace("^", "**"), mode="eval").body)
        known = self.symbols.objects.get(name, name)
        return known if isinstance(known, Basic) else sympy.Symbol(str(known))

    def evaluate(self, node: ast.expr) -> Any:
        """The name of a root or a function spells it."""
        match node:
            case ast.Constant(value):
                return Integer(value)
            case ast.UnaryOp(_, operand):
                return -self.evaluate(operand)
            case ast.BinOp(left, sign, right):
                return OPERATORS[type(sign)](self.evaluate(left), self.evaluate(right))
            case ast.Call(ast.Name(name), arguments):
                known = FUNCTIONS | {"sqrt": sympy.sqrt, "root": sympy.root, "log": sympy.log}
                return known.get(name, sympy.Function(name))(*map(self.evaluate, arguments))
        return self.key(ast.unparse(node))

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
