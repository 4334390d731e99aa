"""Turn the text of options into priors and losses."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any

from ..answers import losses
from ..data import DataError, LifetimeData
from ..data.episodes import Steps, changing, unfold
from ..data.schemes import Scheme
from ..distributions.family import Family
from ..distributions.properties import Distribution
from ..distributions.registry import as_family
from ..model.priors import kinds
from ..model.priors.defaults import paper_priors
from ..model.priors.resolving import INDEPENDENT, Priors, with_independent_defaults
from ..model.priors.stated import is_figure
from .parser import SCHEMES

_LOSSES = (losses.SELF, losses.LINEX, losses.Entropy, losses.Absolute)


def construct(text: str, classes: Sequence[type], example: str) -> Any:
    """Build ``Kind(1, 2)``, also written ``kind:1,2`` to spare the quotes."""
    by_name = {kind.__name__.lower(): kind for kind in classes}
    name, *numbers = re.split(r"[\s(),:]+", text.strip().rstrip(")").rstrip("("))
    try:
        kind, arguments = by_name[name.lower()], [float(number) for number in numbers]
    except (KeyError, ValueError):
        known = ", ".join(kind.__name__ for kind in classes)
        raise ValueError(f"Cannot read {text!r}. Write one of {known}, as in {example}.") from None
    try:
        return kind(*arguments)
    except TypeError:
        raise ValueError(f"{text!r} has the wrong number of values; compare {example}.") from None


def parse_priors(texts: Sequence[str], family: Family, regression: bool = False) -> Priors:
    """Read the ``--prior`` options; named ones override ``paper`` and ``independent``."""
    given: dict[str, Any] = paper_priors(family) if "paper" in texts else {}
    for text in texts:
        name, equals, value = text.rpartition("=")
        if not equals and text not in ("paper", INDEPENDENT):
            raise ValueError(f"--prior takes NAME=PRIOR, such as 'k=Gamma(3,1)', not {text!r}.")
        if equals:
            try:
                given[name.strip()] = float(value)
            except ValueError:
                given[name.strip()] = construct(value, kinds.KINDS, "Gamma(3,1)")
    if not regression:  # which has further names, checked with its formula
        family.check_names({name: x for name, x in given.items() if not is_figure(name)})
    return with_independent_defaults(family, given, regression) if INDEPENDENT in texts else given


def parse_losses(texts: Sequence[str] | None) -> list[losses.Loss]:
    """Read the ``--loss`` options."""
    chosen = []
    for text in texts or ():
        plain, relative = re.subn(r"(?i)(?<=\d)[\s,]+relative(=true)?", "", text)
        loss = construct(plain, [losses.LINEX] if relative else _LOSSES, "LINEX(1.5)")
        chosen.append(losses.LINEX(loss.delta, relative=True) if relative else loss)
    return losses.as_losses(chosen or None)


def parse_truth(texts: Sequence[str], family: Family) -> Distribution:
    """Read the ``--true`` options."""
    pairs = [part.partition("=") for text in texts for part in text.split(",")]
    try:
        given = {name.strip(): float(value) for name, _, value in pairs}
    except ValueError:
        raise ValueError(f"--true takes NAME=VALUE for each of {family!r}, not {texts}.") from None
    try:
        return family.freeze(**given)
    except TypeError as error:
        raise ValueError(error) from None


def parse_removals(text: str) -> list[int]:
    """Read a plan such as ``2,0*3,5``, in which ``0*3`` is three zeros."""
    parts = [re.fullmatch(r"\s*(\d{1,15})(?:\*(\d{1,5}))?\s*", part) for part in text.split(",")]
    if not all(parts):
        raise ValueError(f"--removed takes whole numbers, such as 2,0,5 or 0*9,5, not {text!r}.")
    return [int(part[1]) for part in parts if part for _ in range(int(part[2] or 1))]


def parse_censoring(text: str) -> Callable[[int], Scheme | Distribution]:
    """Read one ``--censoring`` option, as a function of the number of units."""
    kind, _, rest = text.lower().replace("_", "-").partition(":")
    parts = rest.split(",") if rest else []

    def plan(n: int) -> Scheme | Distribution:
        if kind == "random" and parts:
            return as_family(parts[0]).freeze(*map(float, parts[1:]))
        settings: dict[str, Any] = {}
        if kind == "progressive":
            settings["removed"] = parse_removals(rest)
        else:
            for key, part in zip({"complete": (), **SCHEMES}[kind], parts, strict=True):
                settings[key] = (
                    round(n * float(part[:-1]) / 100)
                    if key == "r" and part.endswith("%")
                    else float(part)
                )
        return Scheme.from_dict({"kind": kind.replace("-", "_"), **settings})

    def checked(n: int) -> Scheme | Distribution:
        try:
            return plan(n)
        except DataError:
            raise
        except (KeyError, TypeError, ValueError):
            raise ValueError(
                f"Cannot read --censoring {text!r}. Write, for example, type-i:2.5, type-ii:80%, "
                "hybrid-type-i:20,2.5, progressive:0*9,10 or random:exponential,0.1."
            ) from None

    return checked


def parse_ancillary(texts: Sequence[str]) -> dict[str, str]:
    """Read the ``--ancillary`` options."""
    pairs = [text.partition("=") for text in texts]
    if not all(name and formula for name, _, formula in pairs):
        raise ValueError(f"--ancillary takes NAME=FORMULA, such as 'k=log(volts)', not {texts}.")
    return {name.strip(): formula for name, _, formula in pairs}


def parse_conditions(
    texts: Sequence[str], data: LifetimeData, flag: str = "--at"
) -> dict[str, Any] | None:
    """Read options such as ``--at``, as numbers where the data's column holds numbers."""
    table, conditions = data.covariates, dict[str, Any]()
    for name, equals, value in (text.partition("=") for text in texts):
        column = None if table is None else table.get(name)
        if moving := changing(table, [name]):
            column = unfold(table, moving)[0][name]
        numeric = column is not None and column.dtype.kind in "fiub"
        read = float if numeric or not equals else str
        try:
            if ":" in value and (numeric or moving):
                pairs = (step.partition(":") for step in value.split(","))
                conditions[name] = Steps({float(age): read(x) for age, _, x in pairs})
            else:
                conditions[name] = read(value)
        except ValueError:
            raise ValueError(
                f"{flag} takes NAME=VALUE, such as celsius=130, not {name!r}."
            ) from None
    return conditions or None
