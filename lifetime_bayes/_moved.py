"""Where modules of earlier releases are now, so that pickles, which name them, still load."""

from __future__ import annotations

from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_MOVED = {
    "bayes.checking": "checks.predictions",
    "bayes.diagnostics": "samplers.diagnostics support.errors",
    "bayes.estimation": "answers.estimation",
    "bayes.fitting": "fits.bayesian",
    "bayes.losses": "answers.losses",
    "bayes.marginals": "model.priors.marginals",
    "bayes.priors": "model.priors.kinds",
    "bayes.result": "fits.bayesian",
    "bayes.sampling": "samplers.sampling",
    "bayes.smc": "samplers.smc",
    "bayes.storage": "storage.netcdf fits.bayesian",
    "bayes.summary": "support.summary",
    "bayes.target": "model.target",
    "classical.fitting": "fits.classical",
    "classical.result": "fits.classical",
    "comparison": "fits.comparison",
    "data.formula": "model.formulas.terms",
    "data.reading": "reading.reader",
    "design": "model.design",
    "distributions.backend": "numerics.backend",
    "distributions.incomplete_beta": "numerics.incomplete_beta",
    "distributions.incomplete_gamma": "numerics.incomplete_gamma",
    "distributions.kernels": "chains.kernels",
    "distributions.parameters": "chains.parameters",
    "distributions.steps": "chains.steps",
    "distributions.units": "chains.units",
    "likelihood": "chains.likelihood",
}


class MovedModules:
    """An importer that fills each old module from its successors; the last one has precedence."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        """Claim the old names, and no others."""
        package, _dot, rest = name.partition(".")
        return ModuleSpec(name, self) if package == __package__ and rest in _MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Leave it to Python."""

    def exec_module(self, module: ModuleType) -> None:
        """Copy the names."""
        for successor in _MOVED[module.__name__.partition(".")[2]].split():
            names = vars(import_module(f".{successor}", __package__))
            vars(module).update({k: x for k, x in names.items() if not k.startswith("__")})
