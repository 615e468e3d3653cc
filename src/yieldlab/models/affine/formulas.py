"""Arithmetic on a user's formulas, which are parsed and never executed.

A formula's value is a sum of terms, each a numerical coefficient times powers of symbols. A symbol is a factor, or
whatever else stands under a square root. So whether a product is affine in the factors is decided exactly.
"""

import ast
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from yieldlab.support.errors import InputError, unknown

Term = tuple[tuple[str, float], ...]  # (symbol, power), sorted
Value = dict[Term, Any]

FUNCTIONS = {"sqrt": np.sqrt, "exp": np.exp, "log": np.log}
_ALLOWED = (
    *(ast.BinOp, ast.UnaryOp, ast.Call, ast.Name, ast.Constant, ast.Load),
    *(ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow, ast.UAdd, ast.USub),
)
_LONGEST = 400


def parse(text: str, known: Sequence[str]) -> ast.expr:
    """Numbers, the `known` names, + - * / ^, brackets, sqrt, exp and log."""
    refusal = InputError(f"Cannot read {text!r}. Use numbers, names, + - * / ^, brackets, sqrt, exp and log.")
    if len(text) > _LONGEST:
        raise InputError(f"A formula may have at most {_LONGEST} characters.")
    # The prefix frees names such as lambda from Python's grammar.
    source = re.sub(r"(?<![\w.])(?=[^\W\d])", "_", " ".join(text.split())).replace("^", "**")
    try:
        tree = ast.parse(source, mode="eval").body
    except (SyntaxError, ValueError):
        raise refusal from None
    called = set()
    for node in ast.walk(tree):
        if not isinstance(node, _ALLOWED) or (isinstance(node, ast.Constant) and type(node.value) not in (int, float)):
            raise refusal
        if isinstance(node, ast.Call):
            if not isinstance(node.func, ast.Name) or node.func.id[1:] not in FUNCTIONS or len(node.args) != 1:
                raise refusal
            called.add(node.func)
        elif isinstance(node, ast.Name):
            node.id = node.id[1:]
            if node not in called and node.id not in known:
                raise unknown("name", node.id, known)
    return tree


def names(tree: ast.expr) -> set[str]:
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}


class Algebra:
    """Evaluates formulas at one set of parameter values, which may be complex arrays."""

    def __init__(self, params: Mapping[str, Any], factors: Sequence[str]) -> None:
        self.params = params
        self.factors = factors
        self.radicands: dict[str, Value] = {}

    def value(self, node: ast.expr) -> Value:
        match node:
            case ast.Constant(value=number):
                return {(): np.complex128(float(str(number)))} if number else {}
            case ast.Name(id=name):
                return {(): self.params[name]} if name in self.params else {((name, 1.0),): np.complex128(1)}
            case ast.UnaryOp(op=sign, operand=operand):
                return self.sum({}, self.value(operand), -1 if isinstance(sign, ast.USub) else 1)
            case ast.BinOp(left=left, op=ast.Add() | ast.Sub() as sign, right=right):
                return self.sum(self.value(left), self.value(right), -1 if isinstance(sign, ast.Sub) else 1)
            case ast.BinOp(left=left, op=ast.Mult(), right=right):
                return self.product(self.value(left), self.value(right))
            case ast.BinOp(left=left, op=ast.Div(), right=right):
                return self.product(self.value(left), self._power(right, -1.0))
            case ast.BinOp(left=left, right=ast.Constant(value=int() | float() as power)) if power <= 4:
                return self._power(left, power)
            case ast.BinOp(left=left, right=right):
                return {(): self._constant(left) ** self._constant(right)}
            case ast.Call(func=ast.Name(id="sqrt"), args=[inside]):
                return self._power(inside, 0.5)
        assert isinstance(node, ast.Call) and isinstance(node.func, ast.Name)
        return {(): FUNCTIONS[node.func.id](self._constant(node.args[0]))}

    def _constant(self, node: ast.expr) -> Any:
        value = self.value(node)
        if any(value):
            raise InputError(f"{ast.unparse(node)} holds a factor where only parameters and numbers may stand.")
        return value.get((), np.complex128(0))

    def _power(self, node: ast.expr, power: float) -> Value:
        base = self.value(node)
        if len(base) > 1:
            # Named by its text, so that the same root in two formulas is one symbol.
            symbol = f"({ast.unparse(node)})"
            self.radicands[symbol] = base
            return self._expanded({symbol: power}, np.complex128(1))
        ((term, coefficient),) = (base or {(): np.complex128(0)}).items()
        return self._expanded({symbol: own * power for symbol, own in term}, coefficient**power)

    def _expanded(self, powers: dict[str, float], coefficient: Any) -> Value:
        for symbol, power in powers.items():
            if symbol in self.radicands and power >= 1:
                return self.product(self._expanded(powers | {symbol: power - 1}, coefficient), self.radicands[symbol])
        return {tuple(sorted(item for item in powers.items() if item[1])): coefficient}

    @staticmethod
    def sum(left: Value, right: Value, sign: int = 1) -> Value:
        total = dict(left)
        for term, coefficient in right.items():
            signed = coefficient if sign > 0 else -coefficient
            total[term] = total[term] + signed if term in total else signed
        return total

    def product(self, left: Value, right: Value) -> Value:
        total: Value = {}
        for one, a in left.items():
            for other, b in right.items():
                powers = dict(one)
                for symbol, power in other:
                    powers[symbol] = powers.get(symbol, 0.0) + power
                total = self.sum(total, self._expanded(powers, a * b))
        if len(total) > 200:
            raise InputError("A formula is far from affine in the factors. Remove its powers of them.")
        return total

    def write(self, value: Value, target: Any, what: str) -> None:
        """Put the constant and each factor's coefficient in the columns of `target`."""
        for term, coefficient in value.items():
            if term and (len(term) > 1 or term[0][1] != 1):
                shown = "*".join(symbol if power == 1 else f"{symbol}^{power:g}" for symbol, power in term)
                raise InputError(f"The {what} must be affine in the factors, but has a term in {shown}.")
            target[:, self.factors.index(term[0][0]) + 1 if term else 0] = coefficient
