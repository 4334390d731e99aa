"""Bayesian analysis of censored lifetime data with flexible, composable families.

Examples
--------
>>> import lifetime_bayes as lb
>>> fit = lb.fit(lb.load_dataset("windshield"), "moipl", seed=1)  # doctest: +SKIP
>>> fit.estimates()  # doctest: +SKIP
"""

from __future__ import annotations

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._moved import MovedModules
from ._version import __version__ as __version__

sys.meta_path.append(MovedModules())

if TYPE_CHECKING:
    from ._api import *  # noqa: F403
else:
    # Loaded on first use, so that the command line can answer --help without NumPy.
    def __getattr__(name: str) -> Any:
        if name.startswith("_") and name != "__all__":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        api = import_module("._api", __name__)
        globals().update({key: getattr(api, key) for key in api.__all__}, __all__=api.__all__)
        if name not in globals():
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted([*__getattr__("__all__"), "__version__"])
