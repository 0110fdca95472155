"""The engine's messages name the program's flags. Here they get the module's keywords."""

import re

SWITCHES = ("prove", "complex", "factor", "early-stop", "unexpanded")
CHOICES = {"from": "dialect", "as": "kind", "method": "method", "denominator": "denominator", "simd": "simd"}
VALUES = ("mod", "where", "memory", "threads", "seed", "only", "at", "max-degree", "digits")
PROGRAM_ONLY = ("plan", "work-dir", "shard", "summary", "coefficient", "format")
UNKNOWNS = {"solve": "the second argument", "eliminate": "`unknowns`"}
"""What stands for `--var` in the functions that have no `variable`."""

EXCERPT = re.compile(r" *\d* \|")
"""It starts a line that shows the caller's own text."""
FLAG = r"(?<![^\s(])--"
WORD = r"[a-z][a-z0-9-]*"


def in_keywords(message: str, function: str) -> str:
    lines = message.split("\n")
    return "\n".join(line if EXCERPT.match(line) else line_in_keywords(line, function) for line in lines)


def line_in_keywords(line: str, function: str) -> str:
    def choice(found: re.Match[str]) -> str:
        values = re.sub(rf"\b(?!or\b){WORD}", r'"\g<0>"', found[2])
        return f"{CHOICES[found[1]]}={values}"

    line = re.sub(r"`solve FILE --var [^`]*`", "`solve(equations, unknowns)`", line)
    line = re.sub(r"(?<=such as )--var (\w+)", r'variable="\1"', line)
    line = re.sub(rf"{FLAG}var\b", UNKNOWNS.get(function, "`variable`"), line)
    line = re.sub(rf"(?<=another )--({WORD})", r"`\1`", line)
    line = re.sub(rf"{FLAG}({'|'.join(CHOICES)}) ({WORD}(?:(?:, {WORD})* or (?!--){WORD})?)", choice, line)
    line = re.sub(rf"{FLAG}(mod|where) (p\b|'[^']*')", r"\1=\2", line)
    line = re.sub(rf"{FLAG}({'|'.join(SWITCHES)})\b", lambda found: f"{found[1].replace('-', '_')}=True", line)
    line = re.sub(rf"{FLAG}({'|'.join(VALUES)})\b", lambda found: f"`{found[1].replace('-', '_')}`", line)
    return re.sub(rf"(?<!program's ){FLAG}({'|'.join(PROGRAM_ONLY)})\b", r"the program's --\1", line)
