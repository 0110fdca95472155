"""SymPy's expressions, polynomials, equations and matrices."""

import functools
import itertools
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import sympy
from sympy import Add, Basic, Integer, Mul, Pow, Rational
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement
from sympy.polys.domains.domainelement import DomainElement
from sympy.polys.matrices import DomainMatrix

from ._atoms import evaluate
from ._boundary import INDEPENDENT, note
from ._kind import FLOATS, Kind, Terms, decimal_text, fraction_text, packed_integers, polynomial_text
from ._sparse import Sparse
from ._symbols import Symbols
from .errors import InputError

FUNCTIONS = {name: getattr(sympy, name) for name in "exp sin cos tan cot sec csc sinh cosh tanh coth sech csch".split()}
"""Those whose relations the engine knows."""
INVERSES = {
    f"{prefix}{name}": getattr(sympy, f"a{name}") for name in FUNCTIONS.keys() - {"exp"} for prefix in ("a", "arc")
}
OTHERS = "sqrt root log atan2 binomial Pow Lambda RootSum Derivative Tuple".split()
RESULT_FUNCTIONS = FUNCTIONS | INVERSES | {name: getattr(sympy, name) for name in OTHERS}
"""Those of pasted text that SymPy knows. Any other is an undefined function."""
MAX_ROOT_INDEX = 4096
"""The engine's limit."""
MAX_EXPONENT = 2**32
LONG_SUM = 30
"""A longer sum of monomials is put in SymPy's order here, which is many times faster than its own sorting."""


class SymPy(Kind):
    holds_only_numbers = False
    holds_functions = True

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

    def shape(self, value: Any) -> tuple[int, int] | None:
        if isinstance(value, sympy.Eq) and value.lhs.is_Matrix:
            value = value.lhs
        if hasattr(value, "to_Matrix"):
            self.heed(value.domain)
        elif isinstance(value, sympy.MatrixBase):
            self.matrix_type = type(value)
        elif isinstance(value, sympy.MatrixExpr):
            self.matrix_type = sympy.ImmutableMatrix
        else:
            return None
        if not all(sympy.sympify(size).is_Integer for size in value.shape):
            raise InputError(f"the shape {value.shape} is not one of numbers")
        return int(value.shape[0]), int(value.shape[1])

    def sparse(self, value: Any) -> Sparse | None:
        if not isinstance(value, sympy.SparseMatrix | sympy.ImmutableSparseMatrix) or not (shape := self.shape(value)):
            return None
        places = value.todok().items()
        return Sparse(*shape, [(i, j, Fraction(e.p, e.q) if isinstance(e, Rational) else e) for (i, j), e in places])

    def rows(self, matrix: Any) -> list[list[Any]]:
        if isinstance(matrix, sympy.Eq):
            matrix = matrix.lhs - matrix.rhs
        if hasattr(matrix, "to_Matrix"):
            matrix = matrix.to_Matrix()
        elif isinstance(matrix, sympy.MatrixExpr):
            matrix = matrix.as_explicit()
        return list(matrix.tolist())

    def packed(self, matrix: Any) -> bytes | None:
        """A matrix holds its integers unwrapped, and wrapping them takes longer than their determinant."""
        held = getattr(matrix, "_rep", matrix)
        if not isinstance(held, DomainMatrix) or not held.domain.is_ZZ:
            return None
        return packed_integers(map(int, itertools.chain(*held.to_list())))

    def integer(self, value: Any) -> int | None:
        return value.p if isinstance(value, Integer) else None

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
        if value.is_Pow and (exponent := as_rational(value.exp)) is not None:
            base = self.text(value.base)
            if not exponent.is_Integer:
                self.heed_signs(value.base)
            return f"{base if value.base.is_Symbol else f'({base})'}^{self.text(exponent)}"
        if value.is_Pow and value.base == -1 and (sign := self.sign_text(value.exp)):
            return sign
        if isinstance(value, sympy.Eq):
            return f"{self.text(value.lhs)}-({self.text(value.rhs)})"
        if value is sympy.true or value is sympy.false:
            return "0" if value else "1"
        if value is sympy.I or value is sympy.E:
            return "sqrt(-1)" if value is sympy.I else "exp(1)"
        if value is sympy.pi:
            return self.symbols.name_pi(value)
        if value.func in FUNCTIONS.values():
            return self.function_text(value)
        if (plain := spelled_out(value)) is not value:
            return f"({self.text(plain)})"
        if isinstance(value, sympy.CRootOf):
            note(f"{value} is taken as any root of its polynomial, with no relation to other roots")
            return self.constant(value, value.poly.all_coeffs())
        if not isinstance(value, sympy.Expr) or value.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
            raise InputError(f"`{value}` is not a number or an expression")
        if not (value.is_symbol or isinstance(value, MatrixElement)):
            note(f"{value}{INDEPENDENT}")
            self.symbols.opaque.append(value)
        return self.symbols.name(value, value.name if value.is_Symbol else str(value))

    def function_text(self, value: Any) -> str:
        """The engine takes an angle for any number, so it misses what holds for whole multiples of π."""
        argument, signs = value.args[0], []
        if value.func is sympy.exp and has_whole_turns(argument):
            terms = {term: self.sign_text(term / (sympy.I * sympy.pi)) for term in Add.make_args(argument.expand())}
            signs = [sign for sign in terms.values() if sign]
            argument = Add(*(term for term, sign in terms.items() if not sign))
        if has_whole_turns(argument):
            note(f"the symbols in {value} are taken as any numbers, and not as integers, also in any rank or division")
        return "(" + "*".join([*signs, f"{value.func.__name__}({self.text(argument)})"]) + ")"

    def sign_text(self, exponent: Any) -> str | None:
        """A power of −1, if the exponent is a sum of integers and of whole multiples of integer symbols."""
        terms = [term.as_coeff_Mul() for term in Add.make_args(exponent)]
        if not all(count.is_Integer and (rest == 1 or rest.is_Symbol and rest.is_integer) for count, rest in terms):
            return None
        signs = [Pow(-1, rest) for count, rest in terms if count % 2]
        texts = [self.text(sign) if sign.is_Integer else self.constant(sign, [1, 0, -1]) for sign in signs]
        return f"({'*'.join(f'({text})' for text in texts) or 1})"

    def constant(self, value: Any, coefficients: list[Any]) -> str:
        """The name for a root of the polynomial with these coefficients, from the highest."""
        name = self.symbols.name(value, str(value))
        if name not in self.symbols.constants:
            terms = ((str(number), [degree]) for degree, number in enumerate(reversed(coefficients)) if number)
            self.symbols.constants[name] = polynomial_text(terms, [name])
            self.symbols.opaque.append(value)
        return name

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

    def float_quotient(self, above: Terms, below: Terms, names: list[str]) -> Any:
        """The denominator starts with 1, so that long coefficients cancel."""
        if any(self.key(name).is_number for name in names):
            return sympy.nfloat(
                self.polynomial(above, names, below[0][0]).evalf() / self.polynomial(below, names, below[0][0]).evalf()
            )

        def side(terms: Terms) -> Any:
            monomials = (Mul(*map(Pow, map(self.key, names), exponents)) for _, exponents in terms)
            return Add(
                *(sympy.Float(Rational(c, below[0][0])) * own for (c, _), own in zip(terms, monomials, strict=True))
            )

        return side(above) / side(below) if any(below[0][1]) else side(above)

    def float_matrix(self, rows: list[list[Any]], columns: int) -> Any:
        return self.matrix(rows, columns)

    def decimal(self, parts: list[Fraction], digits: int) -> Any:
        real, imaginary = (
            sympy.Float(Rational(part.numerator, part.denominator), digits) if part else 0 for part in parts
        )
        return real + sympy.I * imaginary

    def matrix(self, rows: list[list[Any]], columns: int) -> Any:
        return self.matrix_type(len(rows), columns, [entry for row in rows for entry in row])

    def sparse_matrix(self, sparse: Sparse, zero: Any) -> Any:
        places = {(i, j): entry for i, j, entry in sparse.entries}
        return self.matrix_type(sympy.SparseMatrix(sparse.height, sparse.width, places))


def numerically(function: Any, given: Mapping[Any, Any]) -> Any:
    """The values of a function that the engine took for a symbol; `None` if SymPy has none either."""
    if function.has(AppliedUndef, sympy.Derivative, sympy.Indexed):
        return None
    if function.is_number:
        return complex(function) if not function.is_real else float(function)
    symbols = list(function.free_symbols)
    values = [given.get(symbol, given.get(str(symbol))) for symbol in symbols]
    return None if any(value is None for value in values) else sympy.lambdify(symbols, function)(*values)


def as_rational(exponent: Any) -> Any:
    """A float is its decimal, unless that is past the engine's limits. Anything else gives `None`."""
    if not exponent.is_Float:
        return exponent if exponent.is_Rational else None
    if not (exponent.is_zero or 1 / MAX_ROOT_INDEX <= abs(exponent) < MAX_EXPONENT):
        return None
    decimal = Rational(str(exponent))
    if decimal.q > MAX_ROOT_INDEX:
        return None
    note(FLOATS)
    return decimal


def has_whole_turns(angle: Any) -> bool:
    """Whether π may be multiplied by an integer symbol."""
    products = (product for product in angle.atoms(Mul) if product.has(sympy.pi))
    return any(part.is_integer for product in products for part in product.atoms(sympy.Symbol, sympy.Function))


def spelled_out(value: Any) -> Any:
    """A named algebraic number in roots, and any other value as it is."""
    if value in (sympy.GoldenRatio, sympy.TribonacciConstant):
        return value.expand(func=True)
    if isinstance(value, sympy.AlgebraicNumber):
        return value.as_expr()
    if isinstance(value, sympy.CRootOf) and value.poly.degree() == 2:
        return sympy.rootof(value.poly, value.index, radicals=True)
    return sympy.S.Zero if value.is_Symbol and value.is_zero else value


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
