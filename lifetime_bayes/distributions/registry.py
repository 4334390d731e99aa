"""The catalogue: families by name."""

from __future__ import annotations

import difflib
import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, Any

from ..chains.parameters import Parameter
from ..chains.steps import Step
from .family import Family, PriorSpec

if TYPE_CHECKING:
    import pandas as pd

_FAMILIES: dict[str, Family] = {}
GENERATORS: dict[str, Callable[..., Family]] = {}
"""The built-in generators, which a recipe may name."""
COMBINATIONS: dict[str, Callable[..., Family]] = {}


def _key(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).lower()


def register(
    name: str,
    definition: Family | Sequence[Step],
    parameters: str | Mapping[str, Parameter],
    about: str,
    *,
    aliases: Sequence[str] = (),
    source: str = "",
    paper_priors: Mapping[str, PriorSpec] | None = None,
) -> Family:
    """Name a composition or a chain of steps, and enter it in the catalogue.

    `parameters` gives the order: names separated by spaces, or names with their domains.
    """
    steps = definition.steps if isinstance(definition, Family) else tuple(definition)
    if isinstance(parameters, str):
        known = definition.domains if isinstance(definition, Family) else {}
        parameters = {key: known.get(key, Parameter()) for key in parameters.split()}
    used = {key for step in steps for key in step.names}
    if used != set(parameters):
        raise ValueError(f"{name} lists {sorted(parameters)} but uses {sorted(used)}.")
    text, domains = inspect.cleandoc(about), tuple(parameters.items())
    entry = Family(name, steps, domains, text, paper_priors, source, {"catalogue": name})
    keys = [_key(spelling) for spelling in (name, *aliases)]
    if taken := [key for key in keys if key in _FAMILIES]:
        raise ValueError(f"The catalogue already has a family called {taken[0]}.")
    _FAMILIES.update(dict.fromkeys(keys, entry))
    return entry


def split_names(text: str) -> list[str]:
    """Split a list of families at the commas that are not inside brackets."""
    depths = accumulate((letter == "(") - (letter == ")") for letter in text)
    cuts = [i for i, depth in enumerate(depths) if text[i] == "," and not depth]
    return [text[a + 1 : b].strip() for a, b in pairwise([-1, *cuts, len(text)])]


def _composed(text: str) -> Family | None:
    if not (match := re.fullmatch(r"(\w+)\s*\((.+)\)", text)) or text.count("(") > 50:
        return None
    if combine := COMBINATIONS.get(_key(match[1])):
        parts = [part.partition("=") for part in split_names(match[2])]
        if not all(equals for _, equals, _ in parts) or len({x[0] for x in parts}) < len(parts):
            raise ValueError(f"Name each part once, as in {match[1]}(early=weibull, late=weibull).")
        return combine(**{label.strip(): inner for label, _, inner in parts})
    generator = next((x for key, x in GENERATORS.items() if _key(key) == _key(match[1])), None)
    return generator(match[2]) if generator else None


def family(name: str) -> Family:
    """Look a family up in the catalogue.

    Parameters
    ----------
    name : str
        Its name or an alias. Case, ``_``, ``-`` and spaces are ignored. It may also be composed,
        as in ``"Threshold(gamma)"`` or ``"competing(wear=weibull, crack=lognormal)"``.

    Returns
    -------
    Family
    """
    if (key := _key(name)) in _FAMILIES:
        return _FAMILIES[key]
    if (composed := _composed(name.strip())) is not None:
        return composed
    close = dict.fromkeys(_FAMILIES[k].name for k in difflib.get_close_matches(key, _FAMILIES))
    hint = f"Did you mean {' or '.join(close)}? " if close else ""
    raise ValueError(
        f"There is no family called {name!r}. {hint}"
        "lb.families(), or `lifetime-bayes families`, lists them all."
    )


def as_family(given: Family | str) -> Family:
    """Accept a family or its name."""
    if isinstance(given, Family):
        return given
    if isinstance(given, str):
        return family(given)
    raise TypeError(
        f"Expected a family, such as lb.Weibull or 'weibull', not {type(given).__name__}."
        + " Times and events go together, as lb.LifetimeData(time, event)."
        * hasattr(given, "__len__")
    )


def from_recipe(recipe: Mapping[str, Any]) -> Family:
    """Make a family again from its `Family.recipe`."""
    if "catalogue" in recipe:
        return family(recipe["catalogue"])
    if "combine" in recipe:
        parts = {label: from_recipe(part) for label, part in recipe["parts"].items()}
        return COMBINATIONS[recipe["combine"]](**parts)
    inner, operation = from_recipe(recipe["to"]), recipe["apply"]
    if operation == "bind":
        return inner.bind(**recipe["with"])
    if operation not in GENERATORS:
        raise ValueError(f"There is no generator {operation!r}; a newer version may have it.")
    return GENERATORS[operation](inner, **recipe["with"])


def all_families() -> list[Family]:
    """Return each family of the catalogue once."""
    return list({id(entry): entry for entry in _FAMILIES.values()}.values())


def families() -> pd.DataFrame:
    """List the catalogue.

    Returns
    -------
    pandas.DataFrame
        By name: ``parameters``, ``scalable`` (whether fits are the same in any unit of time),
        a ``description``, the ``formula``, and the paper that is its ``source`` here, if any.
    """
    from ..support.tables import Table

    rows = {
        entry.name: {
            "parameters": ", ".join(entry.parameters),
            "scalable": entry.scalable,
            "description": entry.about.partition("\n")[0],
            "formula": entry.about.split("\n\n")[1],
            "source": entry.source,
        }
        for entry in all_families()
    }
    table = Table.from_dict(rows, orient="index").rename_axis("family")
    return table.hiding(["formula", "source"])
