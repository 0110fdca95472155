"""The keywords that every function takes."""

from collections.abc import Callable
from typing import Any, TypedDict


class Options(TypedDict, total=False):
    """The program's options as keywords."""

    threads: int
    method: str
    simd: str
    memory: int | str
    """In bytes, or as in "500M" and "8G"."""
    seed: int
    prove: bool
    early_stop: bool
    factor: bool
    denominator: str
    """With "common", the result is the pair of the numerators and their denominator. With "plain", roots of
    numbers stay in denominators."""
    mod: int
    where: Any
    """One relation, or a list of them."""
    complex: bool
    dialect: str
    """The system that wrote pasted text, or another value of the program's `--from`, such as "row"."""
    convert: bool
    """If false, the result stays an `Expression`, which suits a very long one."""
    unexpanded: bool
    """For `det`, `solve` and `inverse`: the steps of the elimination, as `sympy.cse` would give them."""
    floats: bool
    """If true, the exact result's numbers come back as floats."""
    progress: bool | Callable[[str, int, int], None]
    """Whether a long job shows its progress, or a function of the stage, its units done and all its units."""
