"""Each kind of model, with records of every kind and a likelihood that is written out by SciPy."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import integrate, optimize, stats

import lifetime_bayes as lb

CHANGE = 60.0
"""The age at which a stepped load rises by 1."""


def weibull(k, scale, threshold=0.0):
    return stats.weibull_min(k, threshold, scale)


def two_modes(p, load):
    stretch = [np.exp(p.get(f"{mode}_coef[load]", 0) * load) for mode in ("wear", "crack")]
    return {
        "wear": weibull(p["wear_k"], p["wear_scale"] * stretch[0]),
        "crack": stats.lognorm(p["crack_sigma"], scale=np.exp(p["crack_mu"]) * stretch[1]),
    }


def first_of(p, t, load):
    return np.prod([law.sf(t) for law in two_modes(p, load).values()], axis=0)


def bathtub(p, t, _):
    return np.prod([weibull(p[f"{x}_k"], p[f"{x}_scale"]).sf(t) for x in ("early", "late")], axis=0)


def mixed(p, t, _):
    early, late = (weibull(p[f"{x}_k"], p[f"{x}_scale"]).sf(t) for x in ("early", "late"))
    return p["early_share"] * early + (1 - p["early_share"]) * late


def delayed(p, t, _):
    return weibull(p["k"], p["scale"], p["threshold"]).sf(t)


def changing_shape(p, t, load):
    shape = p["k"] * np.exp(p["k_coef[load]"] * load)
    return weibull(shape, p["scale"] * np.exp(p["coef[load]"] * load)).sf(t)


def exposed(p, t, load):
    rates = np.exp(-p["coef[load]"] * np.array([load, load + 1]))
    age = rates[0] * np.minimum(t, CHANGE) + rates[1] * np.maximum(t - CHANGE, 0)
    return weibull(p["k"], p["scale"]).sf(age)


def proportional(p, t, load):
    rates = np.exp(p["coef[load]"] * np.array([load, load + 1]))
    before, whole = ((x / p["scale"]) ** p["k"] for x in (np.minimum(t, CHANGE), t))
    return np.exp(-rates[0] * before - rates[1] * (whole - before))


@dataclass(frozen=True)
class Kind:
    """A family, its options, true values, and its survival as a function of those, age and load."""

    family: str
    truth: dict
    survival: Callable
    options: dict = field(default_factory=dict)
    labelled: bool = False
    stepped: bool = False

    @property
    def at(self):
        return {"at": {"load": self.cell(0.0)}} if self.options else {}

    def cell(self, load):
        return lb.Steps({0: load, CHANGE: load + 1}) if self.stepped else load

    def lifetime(self, p, load, rng):
        if self.labelled:
            lives = {name: x.rvs(random_state=rng) for name, x in two_modes(p, load).items()}
            return min(lives.values()), min(lives, key=lives.get)
        level = rng.random()
        log_time = optimize.brentq(lambda x: self.survival(p, np.exp(x), load) - level, -99, 99)
        return np.exp(log_time), None

    def records(self, size, rng, p=None):
        """Simulate exact, right-, left- and interval-censored, late and right-truncated units."""
        rows = []
        for index in range(size):
            load, kind = float(index % 3 - 1), index % 10
            entry, cutoff = 15.0 * (kind == 7), 150.0 if kind == 8 else np.inf
            life = 0
            while not entry < life < cutoff:
                with np.errstate(over="ignore"):
                    life, mode = self.lifetime(p or self.truth, load, rng)
            lower = upper = life
            if kind in (1, 2) and life > 90:
                lower, upper, mode = 90.0, np.inf, None
            elif kind == 3:
                lower, upper = 50 * (life // 50), 50 * (life // 50 + 1)
                mode = mode if index < 20 else None  # each such row costs an integral
            rows.append((lower, upper, entry, cutoff, None if index % 7 == 0 else mode, load))
        lower, upper, entry, cutoff, mode, loads = map(list, zip(*rows, strict=True))
        covariates = pd.DataFrame({"load": map(self.cell, loads)}) if self.options else None
        return lb.LifetimeData.interval(
            lower, upper, entry, None, covariates, cutoff=cutoff, mode=mode
        )

    def loglik(self, p, data):
        """Return the log-likelihood, by numerical derivatives and integrals."""
        total = 0.0
        for row, (a, b) in enumerate(zip(data.lower, data.upper, strict=True)):
            load = row % 3 - 1.0 if self.options else 0.0
            mode = data.mode[row] if self.labelled else None

            def sf(t, load=load):
                return self.survival(p, t, load) if t < np.inf else 0.0

            def by_mode(t, load=load, mode=mode):
                law = two_modes(p, load)[mode]
                return np.exp(law.logpdf(t) - law.logsf(t)) * sf(t)

            if mode:
                chance = by_mode(a) if a == b else integrate.quad(by_mode, a, b, epsabs=0)[0]
            elif a == b:
                chance = (sf(a * (1 - 1e-5)) - sf(a * (1 + 1e-5))) / (2e-5 * a)
            else:
                chance = sf(a) - sf(b)
            total += np.log(chance / (sf(data.entry[row]) - sf(data.cutoff[row])))
        return total


_MODES = "competing(wear=weibull, crack=lognormal)"
_BY_MODE = {"wear_k": 3.0, "wear_scale": 120.0, "crack_mu": 4.9, "crack_sigma": 0.9}
_LOAD = {"formula": "load", "baseline": {"load": 0.0}}
_PLAIN = {"k": 2.0, "scale": 100.0}

KINDS = {
    "modes": Kind(_MODES, _BY_MODE, first_of, labelled=True),
    "modes with covariates": Kind(
        _MODES,
        _BY_MODE | {"wear_coef[load]": -0.4, "crack_coef[load]": 0.2},
        first_of,
        _LOAD,
        labelled=True,
    ),
    "bathtub": Kind(
        "competing(early=weibull, late=weibull)",
        {"early_k": 0.7, "early_scale": 200.0, "late_k": 7.0, "late_scale": 100.0},
        bathtub,
    ),
    "mixture": Kind(
        "mixture(early=weibull, late=weibull)",
        {
            "early_k": 2.5,
            "early_scale": 20.0,
            "late_k": 4.0,
            "late_scale": 110.0,
            "early_share": 0.35,
        },
        mixed,
    ),
    "threshold": Kind("weibull3", {"k": 2.0, "scale": 60.0, "threshold": 30.0}, delayed),
    "ancillary": Kind(
        "weibull",
        _PLAIN | {"coef[load]": -0.4, "k_coef[load]": 0.3},
        changing_shape,
        _LOAD | {"ancillary": {"k": "load"}},
    ),
    "steps in exposure": Kind(
        "weibull", _PLAIN | {"coef[load]": -0.5}, exposed, _LOAD, stepped=True
    ),
    "steps in hazard": Kind(
        "weibull",
        _PLAIN | {"coef[load]": 0.8},
        proportional,
        _LOAD | {"effect": "ph"},
        stepped=True,
    ),
}


@functools.cache
def records(name):
    return KINDS[name].records(90, np.random.default_rng(list(KINDS).index(name)))
