"""Which dollar signs in a study's text enclose maths, and which stand for money."""

import re
from collections.abc import Callable

# A backslash with its character, a span of code and a look-up are passed over whole.
_NEXT = re.compile(r"\\.|`[^`\n]*`|\{\{.*?\}\}|\$", re.DOTALL)
_MATH = re.compile(r"\$\$((?:\\.|[^\\])+?)\$\$|\$((?:\\.|[^\\$])+)\$", re.DOTALL)
_AMOUNT = re.compile(r"\s?(\d|\{\{)")
_COMMAND = re.compile(r"\\[A-Za-z]+\s*\{[^{}]*\}|\\[A-Za-z]+|\\.")
_WORD = re.compile(r"\s([^\W\d_]{3,}|at|by|in|is|of|on|or|to|vs)\b")


def replace_math(text: str, replacement: Callable[[re.Match[str]], str]) -> str:
    """Replace each formula. Group 1 of its match holds displayed maths, and group 2 inline maths."""
    pieces = []
    copied = position = 0
    while found := _NEXT.search(text, position):
        position = found.end()
        formula = _MATH.match(text, found.start())
        if formula and (formula[1] or not _is_prose(formula)):
            pieces += [text[copied : formula.start()], replacement(formula)]
            copied = position = formula.end()
    return "".join([*pieces, text[copied:]])


def _is_prose(formula: re.Match[str]) -> bool:
    """Whether what lies between two dollar signs is part of a sentence, as in 'US$5bn and US$7bn'."""
    inside = formula[2]
    bare = _COMMAND.sub("", inside)
    if "%" in bare or "\n\n" in bare:  # TeX allows neither in a formula
        return True
    before = formula.string[: formula.start()][-1:]
    has_country = before.isupper()
    has_amount = bool(_AMOUNT.match(inside))
    if has_country and has_amount and " " in inside:
        return True
    return (has_country or has_amount or before.isdigit()) and _reads_on(formula, bare)


def _reads_on(formula: re.Match[str], bare: str) -> bool:
    """Whether words follow the first sign, or the second sign opens something of its own.

    `bare` is what lies between them, without TeX's commands.
    """
    inside = formula[2]
    if _WORD.search(bare) or re.match(r"\d|\{\{", formula.string[formula.end() :]):
        return True
    is_padded = inside[0].isspace()
    return not is_padded and (inside[-1].isspace() or inside[-1] == "(")
