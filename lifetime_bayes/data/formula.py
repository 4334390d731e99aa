"""Formulas: from a table of covariates to a matrix of numbers, through formulaic.

formulaic evaluates the terms of a formula as Python. Only arithmetic and the functions below are
let through, so a formula from a file or a command line cannot run anything else.
"""

from __future__ import annotations

import ast
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from lifetime_bayes.data.checks import DataError

_BOLTZMANN = 8.617333262e-5
"""In electronvolts per kelvin."""


def arrhenius(celsius: Any) -> Any:
    """Return ``1 / (k T)``, whose coefficient is the activation energy in electronvolts."""
    kelvin = celsius + 273.15
    return np.where(kelvin > 0, 1 / (_BOLTZMANN * kelvin), np.nan)


def inverse_power(stress: Any) -> Any:
    """Return ``-log(stress)``, whose coefficient is the power by which stress shortens life."""
    return -np.log(stress)


_ELEMENTARY = {name: getattr(np, name) for name in ("exp", "log", "log10", "log1p", "log2", "sqrt")}
_CONTEXT = {"arrhenius": arrhenius, "inverse_power": inverse_power, **_ELEMENTARY}
_FUNCTIONS = {*_CONTEXT, "C", "I", "center", "scale", "poly"}
_NODES = (ast.Expression, ast.BinOp, ast.UnaryOp, ast.Compare, ast.keyword, ast.List, ast.Load)
_OPERATORS = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow, ast.USub, ast.UAdd, ast.cmpop)


def _columns_in(expression: str) -> set[str]:
    """Return the columns that a Python term uses, refusing anything but plain computation."""
    refusal = DataError(
        f"The formula cannot contain {expression!r}. It may use columns, numbers, arithmetic, "
        f"comparisons and {', '.join(sorted(_FUNCTIONS))}. Put a name with spaces in backticks."
    )
    quoted = re.findall(r"`([^`]*)`", expression)
    # Quotes and backticks inside one another could be read two ways.
    if quoted and re.search("['\"#\\\\]", "".join(quoted)):
        raise refusal
    try:
        nodes = list(ast.walk(ast.parse(re.sub(r"`[^`]*`", "_", expression).strip(), mode="eval")))
    except SyntaxError:
        raise refusal from None
    called = [node.func for node in nodes if isinstance(node, ast.Call)]
    names = (ast.unparse(function) for function in called)
    if not all(name in _FUNCTIONS or name in {f"np.{x}" for x in _ELEMENTARY} for name in names):
        raise refusal
    skipped = {id(part) for function in called for part in ast.walk(function)}
    columns = set(quoted)
    for node in (node for node in nodes if id(node) not in skipped):
        if isinstance(node, ast.Name):
            columns |= {node.id} - ({"_"} if quoted else set())
        elif not isinstance(node, (*_NODES, *_OPERATORS, ast.Call, ast.Constant)):
            raise refusal
        if isinstance(node, ast.BinOp) and not any(isinstance(x, ast.Name) for x in ast.walk(node)):
            # Arithmetic on constants alone, such as a tower of powers, need not end.
            if not isinstance(node.op, ast.Add | ast.Sub | ast.Div):
                raise refusal
        elif isinstance(node, ast.BinOp) and any(
            isinstance(x, ast.List) or isinstance(getattr(x, "value", 0), str | bytes)
            for x in (node.left, node.right)
        ):
            raise refusal
    return columns


def _refuse_arithmetic(formula: str) -> None:
    """Refuse operators that look like arithmetic, but in a formula mean something else."""
    from formulaic.parser.algos.tokenize import tokenize

    tokens = [(token.kind and token.kind.value, token.token) for token in tokenize(formula)]
    for (kind, text), (_, following) in zip(tokens, [*tokens[1:], (None, "")], strict=True):
        if kind == "operator" and "|" in text:
            raise DataError("A formula cannot contain '|'. Give random intercepts as group=.")
        arithmetic = (
            kind == "operator"
            and re.search(r"[/^-]|\*\*", text)
            and (text, following) != ("-", "1")
        )
        if arithmetic or (kind == "value" and text not in ("0", "1")):
            raise DataError(
                f"In the formula {formula!r}, {text} is not arithmetic. Put a computed term inside "
                "I(), as in I(1 / x) or I(x**2)."
            )


def parse(formula: str) -> tuple[Any, list[str]]:
    """Check a formula without evaluating it; return it parsed, and the columns that it uses."""
    from formulaic import Formula
    from formulaic.errors import FormulaicError

    if not isinstance(formula, str) or "~" in formula.strip().lstrip("~"):
        raise DataError(f"formula takes only the right side, as in 'a + b', not {formula!r}.")
    try:
        _refuse_arithmetic(formula.strip().lstrip("~"))
        parsed: Any = Formula(formula.strip().lstrip("~"))
        factors = [factor for term in parsed for factor in term.factors]
    except (FormulaicError, SyntaxError, AttributeError) as error:
        reason = str(error).splitlines()[0]
        raise DataError(f"Cannot read the formula {formula!r}: {reason}") from None
    if not any(str(term) == "1" for term in parsed):
        raise DataError("The family is the intercept, so the formula cannot remove it.")
    return parsed, sorted(_columns_of(factors))


def _columns_of(factors: Any) -> set[str]:
    used = {factor.expr for factor in factors if factor.eval_method.value == "lookup"}
    for factor in factors:
        used |= _columns_in(factor.expr) if factor.eval_method.value == "python" else set()
    return used


def _plain_column(table: pd.DataFrame, name: str) -> pd.Series:
    """Return a column without gaps, in a type that formulaic reads as it was meant."""
    if name not in table:
        have = ", ".join(map(str, table.columns)) or "none"
        raise DataError(f"The formula needs the covariate {name!r}; those given are: {have}.")
    column = table[name].reset_index(drop=True)
    if (gaps := np.flatnonzero(column.isna())).size:
        raise DataError(f"{name} is missing in row {gaps[0]}. Fill it in, or leave the row out.")
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.remove_unused_categories()
    if column.dtype.kind in "mM":
        raise DataError(f"{name} holds dates or spans. Give it as a number, or as text for groups.")
    return column.astype(
        {"b": float, "f": float, "i": int, "u": int}.get(column.dtype.kind, object)
    )


class Terms:
    """A formula's terms, with the levels and transforms that it learnt from one table.

    Attributes
    ----------
    names : tuple of str
        The columns of the matrix, which has no intercept.
    columns : list of str
        The covariates that the formula uses.
    """

    def __init__(self, formula: str, table: pd.DataFrame) -> None:
        self.formula, (parsed, self.columns) = formula, parse(formula)
        matrix = self._evaluate(parsed, self._frame(table), na_action="ignore")
        self._spec, self.names = matrix.model_spec, tuple(matrix.columns[1:])
        self._numeric = [x for x in self.columns if table[x].dtype.kind in "bfiu"]

    @property
    def related(self) -> list[list[int]]:
        """For each column, those of earlier terms that use one of the same covariates."""
        earlier: list[tuple[int, set[str]]] = []
        related = []
        for term, indices in list(self._spec.term_indices.items())[1:]:
            used = _columns_of(term.factors)
            related += [[index for index, other in earlier if used & other]] * len(indices)
            earlier += [(index - 1, used) for index in indices]
        return related

    def _frame(self, table: pd.DataFrame) -> pd.DataFrame:
        columns = {name: _plain_column(table, name) for name in self.columns}
        return pd.DataFrame(columns, index=range(len(table)))

    def _evaluate(self, recipe: Any, frame: pd.DataFrame, **options: str) -> Any:
        from formulaic.errors import DataMismatchWarning, FormulaicError

        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("error", DataMismatchWarning)
            try:
                return recipe.get_model_matrix(frame, context=_CONTEXT, **options)
            except DataMismatchWarning as error:
                levels = re.search(r"\{.*\}", str(error))
                raise DataError(
                    f"The data had no level {levels[0][1:-1] if levels else 'like that'}, so "
                    "nothing is known about it. Use a level that the data have."
                ) from None
            except (FormulaicError, TypeError) as error:
                raise DataError(f"Cannot apply the formula {self.formula!r}: {error}") from None

    def matrix(self, table: pd.DataFrame) -> np.ndarray:
        """Return the terms' values, as (row, term)."""
        frame = self._frame(table)
        for name in self.columns:
            numeric = frame[name].dtype.kind in "fi"
            if name in self._numeric and not numeric:
                raise DataError(f"{name} must be a number, as it is in the data.")
            if numeric and name not in self._numeric:
                frame[name] = frame[name].astype(object)  # numbers that the data hold as categories
        values = np.asarray(self._evaluate(self._spec, frame), dtype=float)[:, 1:]
        for row, term in np.argwhere(~np.isfinite(values))[:1]:
            raise DataError(f"{self.names[term]} is not a finite number in row {row}.")
        return values
