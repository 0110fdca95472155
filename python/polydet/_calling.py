"""An `Expression` as a function of numbers and NumPy's arrays."""

import math
from collections.abc import Mapping
from typing import Any

from . import _native
from ._symbols import PI, Symbols
from .errors import InputError

OPERATIONS_AT_ONCE = 10**8
"""Between two such pieces of work, Ctrl-C is heard."""
MOST_POINTS = 1 << 14
"""A piece of this many stays in the cache while it is copied."""


class Function:
    def __init__(self, value: _native.Value, symbols: Symbols) -> None:
        self.compiled, self.shape, self.symbols = value.compile(symbols.resources), value.shape, symbols
        self.names = self.compiled.variables
        self.spellings = [symbols.shown(name) for name in self.names]
        self.negated = {negation: name for name, negation in symbols.negated.items()}

    def argument(self, name: str, spelling: str, given: Mapping[Any, Any]) -> Any:
        if name in self.negated:
            import numpy

            original = self.negated[name]
            return -numpy.asarray(self.argument(original, self.symbols.shown(original), given))
        symbol = self.symbols.objects.get(name, spelling)
        for key in (symbol, spelling):
            if key in given:
                return given[key]
        for key, value in given.items():
            if isinstance(symbol, str) and str(key) == spelling:
                return value
        if any(symbol is function for function in self.symbols.opaque):
            from ._sympy import numerically

            if (value := numerically(symbol, given)) is not None:
                return value
        raise InputError(
            f"`{spelling}` has no value\nhint: give each variable by name, as in f(x=1), or in a dictionary"
        )

    def __call__(self, given: Mapping[Any, Any]) -> Any:
        if PI in given and PI not in self.spellings and given[PI] != math.pi:
            raise InputError("in a call, `pi` is the constant\nhint: subs gives it another value")
        arguments = [
            self.argument(name, spelling, given) for name, spelling in zip(self.names, self.spellings, strict=True)
        ]
        if not all(isinstance(value, float | int | complex) for value in (*arguments, *given.values())):
            return self.on_arrays(arguments, given)
        is_complex = self.compiled.is_complex or any(isinstance(x, complex) for x in (*arguments, *given.values()))
        found: list[Any] = self.compiled.at([[x.real, x.imag] if is_complex else [x] for x in arguments], is_complex)
        values = list(map(complex, found[::2], found[1::2])) if is_complex else found
        if self.shape is None:
            return values[0]
        import numpy

        return numpy.array(values).reshape(self.shape)

    def on_arrays(self, arguments: list[Any], given: Mapping[Any, Any]) -> Any:
        """A matrix has the last two axes. A variable that does not occur still gives the result its shape."""
        import numpy

        try:
            arrays = [numpy.asarray(value) for value in arguments]
            arrays = [real_if_exact(array.astype(complex)) if array.dtype.kind == "O" else array for array in arrays]
            shape = numpy.broadcast_shapes(*map(numpy.shape, (*arrays, *given.values())))
        except (TypeError, ValueError) as error:
            raise InputError(f"the values are no numbers, or no arrays that broadcast together: {error}") from None
        if any(array.dtype.kind not in "biufc" for array in arrays):
            raise InputError("the values must be numbers, or arrays of numbers")
        is_complex = self.compiled.is_complex or any(map(numpy.iscomplexobj, (*arrays, *given.values())))
        dtype = complex if is_complex else float
        flat = [(array if array.size == 1 else numpy.broadcast_to(array, shape)).reshape(-1) for array in arrays]
        results = numpy.empty((math.prod(shape), math.prod(self.shape or ())), dtype)
        step = min(MOST_POINTS, max(64, OPERATIONS_AT_ONCE // (1 + self.compiled.operations + results.shape[1])))
        for start in range(0, len(results) if results.size else 0, step):
            pieces = [
                (array if array.size == 1 else array[start : start + step]).astype(dtype).tobytes() for array in flat
            ]
            found = numpy.frombuffer(self.compiled.on(pieces, is_complex), dtype)
            results[start : start + step] = found.reshape(-1, results.shape[1])
        return results.reshape(shape + (self.shape or ()))[()]


def real_if_exact(array: Any) -> Any:
    return array if array.imag.any() else array.real
