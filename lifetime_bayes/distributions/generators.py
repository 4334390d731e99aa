"""The built-in generators, each a few steps before or after those of a family."""

from dataclasses import replace

from ..chains import kernels
from ..chains.parameters import POSITIVE, SHAPE, SHARE, Parameter
from ..chains.steps import formula, mirror, relabel, shift, stretch
from ..numerics import incomplete_beta, incomplete_gamma
from .generator import Generator
from .registry import GENERATORS

__all__ = [
    "AlphaPower",
    "Beta",
    "BurrHatke",
    "CureFraction",
    "Exponentiated",
    "Gamma",
    "GeneralizedMarshallOlkin",
    "Inverse",
    "Kumaraswamy",
    "LindleyG",
    "MarshallOlkin",
    "OddBurr",
    "OddLogLogistic",
    "OddLomax",
    "Power",
    "ProportionalHazards",
    "Scale",
    "Threshold",
    "ToppLeone",
    "Transmuted",
    "WeibullG",
]

_EXPONENTIATE = shift("reversed", {"a": -1})
_MULTIPLY_HAZARD = shift("hazard", "b")
_TILT = shift("odds", {"delta": -1})

Exponentiated = Generator("Exponentiated", {"a": POSITIVE}, "F = G^a", [_EXPONENTIATE])

ProportionalHazards = Generator(
    "ProportionalHazards", {"b": POSITIVE}, "S = (1 - G)^b", [_MULTIPLY_HAZARD]
)

MarshallOlkin = Generator(
    "MarshallOlkin", {"delta": POSITIVE}, "F = G / (G + delta (1 - G))", [_TILT]
)

GeneralizedMarshallOlkin = Generator(
    "GeneralizedMarshallOlkin",
    {"delta": POSITIVE, "b": POSITIVE},
    "S = (delta (1 - G) / (G + delta (1 - G)))^b",
    [_TILT, _MULTIPLY_HAZARD],
)

Kumaraswamy = Generator(
    "Kumaraswamy",
    {"a": POSITIVE, "b": POSITIVE},
    "S = (1 - G^a)^b",
    [_EXPONENTIATE, _MULTIPLY_HAZARD],
)

OddLogLogistic = Generator(
    "OddLogLogistic", {"v": SHAPE}, "F = G^v / (G^v + (1 - G)^v)", [stretch("odds", "v")]
)

OddBurr = Generator(
    "OddBurr",
    {"v": SHAPE, "theta": POSITIVE},
    "S = (1 + (G / (1 - G))^v)^(-theta)",
    [stretch("odds", "v"), shift("hazard", "theta")],
)

OddLomax = Generator(
    "OddLomax",
    {"lam": POSITIVE, "theta": SHAPE, "delta": POSITIVE},
    "S = (1 + (G / (1 - G))^theta / delta)^(-lam)",
    [stretch("odds", "theta"), _TILT, shift("hazard", "lam")],
)

WeibullG = Generator(
    "WeibullG",
    {"a": POSITIVE, "b": SHAPE},
    "S = exp(-a (G / (1 - G))^b)",
    [stretch("odds", "b"), relabel("odds", "hazard"), shift("hazard", "a")],
)

Beta = Generator(
    "Beta",
    {"a": POSITIVE, "b": POSITIVE},
    "F = I(G; a, b), the regularised incomplete beta function",
    [formula("odds", "odds", incomplete_beta.beta, None, "a", "b")],
)

Gamma = Generator(
    "Gamma",
    {"a": POSITIVE},
    "F = P(a, -log(1 - G)), the regularised incomplete gamma function",
    [
        formula(
            "hazard",
            "odds",
            incomplete_gamma.gamma,
            incomplete_gamma.gamma_inverse,
            "a",
            iterative=True,
        )
    ],
)

ToppLeone = Generator(
    "ToppLeone", {"a": POSITIVE}, "F = (1 - (1 - G)^2)^a", [shift("hazard", 2.0), _EXPONENTIATE]
)

Transmuted = Generator(
    "Transmuted",
    {"lam": Parameter(-1.0, 1.0, closed=True)},
    "F = (1 + lam) G - lam G^2, with lam in [-1, 1]",
    [formula("odds", "odds", kernels.transmute, None, "lam")],
)

AlphaPower = Generator(
    "AlphaPower",
    {"alpha": POSITIVE},
    "F = (alpha^G - 1) / (alpha - 1), which is G at alpha = 1",
    [formula("odds", "odds", kernels.alpha_power, None, "alpha", logarithmic=True)],
)

LindleyG = Generator(
    "LindleyG",
    {"theta": POSITIVE},
    "S = (1 - G)^theta (1 - theta log(1 - G) / (1 + theta))",
    [
        shift("hazard", "theta"),
        formula(
            "hazard", "hazard", kernels.lindley, kernels.lindley_inverse, "theta", iterative=True
        ),
    ],
)

BurrHatke = Generator(
    "BurrHatke",
    {"theta": POSITIVE},
    "S = (1 - G)^theta / (1 - log(1 - G))",
    [formula("hazard", "hazard", kernels.burr_hatke, None, "theta")],
)

CureFraction = Generator(
    "CureFraction",
    {"cure": SHARE},
    "S = cure + (1 - cure) (1 - G): the share cure, in (0, 1), never fails",
    [replace(formula("odds", "odds", kernels.cure, kernels.cure_inverse, "cure"), bounded=True)],
)

Inverse = Generator("Inverse", {}, "F(t) = 1 - G(1 / t), the law of 1 / T", before=[mirror("time")])

Power = Generator("Power", {"power": SHAPE}, "F(t) = G(t^power)", before=[stretch("time", "power")])

Scale = Generator(
    "Scale",
    {"scale": POSITIVE},
    "F(t) = G(t / scale), for a family that has no scale of its own",
    before=[shift("time", {"scale": -1})],
)

_DELAY = formula(
    "time", "time", kernels.delay, kernels.delay_inverse, "threshold", logarithmic=True
)
Threshold = Generator(
    "Threshold",
    {"threshold": POSITIVE},
    "F(t) = G(t - threshold): no unit fails before that age",
    before=[replace(_DELAY, role="threshold")],
)


GENERATORS.update({name: globals()[name] for name in __all__})
