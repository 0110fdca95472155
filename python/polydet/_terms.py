"""A result's terms, as the engine passes them."""

import itertools
import pickle
from fractions import Fraction
from typing import Any

from . import _native
from ._kind import Terms
from ._symbols import Symbols


def unpacked(value: _native.Value, symbols: Symbols, wanted: str) -> list[Any]:
    """For each entry, or for the one expression: a pair of the terms above and below, or a list of products. With
    `wanted` as "quotients" there are no products, and with "numbers" anything else is `None`."""
    outline, *pickles = value.pickles(wanted, symbols.resources)
    # A generator, unlike `map`, lets Ctrl-C in between two pickles.
    terms = itertools.chain.from_iterable(pickle.loads(chunk) for chunk in pickles)

    def take(count: int) -> Terms:
        return list(itertools.islice(terms, count))

    def filled(item: Any) -> Any:
        if isinstance(item, list):
            return [[(take(count), power) for count, power in factors] for factors in item]
        return item and (take(item[0]), take(item[1]))

    return [filled(item) for item in pickle.loads(outline)]


def decimal_parts(item: Any) -> list[Fraction]:
    """The real and the imaginary part of a rounded number."""
    above, ((below, _),) = item
    return [
        Fraction(sum(c for c, powers in above if any(powers) == is_imaginary), below) for is_imaginary in (False, True)
    ]
