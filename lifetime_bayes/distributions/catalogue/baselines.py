"""Classical families: the yardsticks, and the baselines that the papers build on."""

import math

from ...chains import kernels
from ...chains.parameters import POSITIVE, SHAPE, Parameter
from ...chains.steps import formula, relabel, shift, stretch
from .. import generators as g
from ..family import Family
from ..registry import register

_RATE = Parameter(time_power=-1)
_NORMAL = formula("time", "odds", kernels.normal, kernels.normal_inverse)

Exponential = register(
    "Exponential",
    [shift("time", "rate"), relabel("time", "hazard")],
    "rate",
    """Exponential distribution.

    S = exp(-rate t)
    """,
)

Weibull = register(
    "Weibull",
    [shift("time", {"scale": -1}), stretch("time", "k"), relabel("time", "hazard")],
    {"k": SHAPE, "scale": POSITIVE},
    """Weibull distribution.

    S = exp(-(t / scale)^k)
    """,
)

Weibull3 = register(
    "Weibull3",
    g.Threshold(Weibull),
    "k scale threshold",
    """Weibull distribution with a threshold, before which no unit fails.

    S = exp(-((t - threshold) / scale)^k)
    """,
)

LogLogistic = register(
    "LogLogistic",
    [shift("time", {"scale": -1}), stretch("time", "k"), relabel("time", "odds")],
    {"k": SHAPE, "scale": POSITIVE},
    """Log-logistic distribution.

    S = 1 / (1 + (t / scale)^k)
    """,
    aliases=["Fisk"],
)

LogNormal = register(
    "LogNormal",
    [shift("time", {"mu": -1}), stretch("time", {"sigma": -1}), _NORMAL],
    {"mu": Parameter(lower=-math.inf), "sigma": SHAPE},
    """Lognormal distribution.

    F = Phi((log t - mu) / sigma)
    """,
)

Gamma = register(
    "Gamma",
    g.Gamma(Exponential, a="k"),
    "k rate",
    """Gamma distribution.

    F = P(k, rate t), the regularised incomplete gamma function
    """,
)

GeneralizedGamma = register(
    "GeneralizedGamma",
    g.Gamma(Weibull),
    "a k scale",
    """Generalized gamma distribution, in Stacy's form.

    F = P(a, (t / scale)^k)

    It is Weibull at a = 1 and gamma at k = 1, and tends to the lognormal as a grows.
    """,
    aliases=["GenGamma"],
)

Gompertz = register(
    "Gompertz",
    g.WeibullG(Exponential, a="eta", b=1),
    "eta rate",
    """Gompertz distribution.

    S = exp(-eta (exp(rate t) - 1))
    """,
)

Frechet = register(
    "Frechet",
    g.Inverse(Weibull).bind(scale={"scale": -1}),
    "k scale",
    """Frechet distribution, the inverse Weibull.

    F = exp(-(t / scale)^(-k))
    """,
    aliases=["InverseWeibull", "Fr\N{LATIN SMALL LETTER E WITH ACUTE}chet"],
)

BurrXII = register(
    "BurrXII",
    g.ProportionalHazards(LogLogistic.bind(k="c"), b="d"),
    "c d scale",
    """Burr distribution of type XII.

    S = (1 + (t / scale)^c)^(-d)
    """,
    aliases=["Burr12", "SinghMaddala"],
)

BirnbaumSaunders = register(
    "BirnbaumSaunders",
    [
        shift("time", {"scale": -1}),
        formula("time", "time", kernels.twice_sinh_of_half, kernels.twice_sinh_of_half_inverse),
        stretch("time", {"alpha": -1}),
        _NORMAL,
    ],
    {"alpha": SHAPE, "scale": POSITIVE},
    """Birnbaum-Saunders fatigue-life distribution.

    F = Phi((sqrt(t / scale) - sqrt(scale / t)) / alpha)
    """,
    aliases=["FatigueLife"],
)

Rayleigh = register(
    "Rayleigh",
    Weibull.bind(k=2),
    "scale",
    """Rayleigh distribution.

    S = exp(-(t / scale)^2)
    """,
)

Lomax = register(
    "Lomax",
    BurrXII.bind(c=1, d="alpha", scale="beta"),
    "alpha beta",
    """Lomax distribution, or Pareto of the second kind.

    S = (1 + t / beta)^(-alpha)
    """,
)

InverseLomax = register(
    "InverseLomax",
    g.Exponentiated(LogLogistic.bind(k=1, scale="beta"), a="alpha"),
    "alpha beta",
    """Inverse Lomax distribution.

    F = (1 + beta / t)^(-alpha)
    """,
    aliases=["InvLomax", "InversePareto"],
)

InverseExponential = register(
    "InverseExponential",
    g.Inverse(Exponential).bind(rate="alpha"),
    "alpha",
    """Inverse exponential distribution.

    F = exp(-alpha / t)
    """,
)

ExtendedExponential = register(
    "ExtendedExponential",
    [
        shift("time", "gamma"),
        formula(
            "time",
            "hazard",
            kernels.lindley,
            kernels.lindley_inverse,
            {"gamma": 1, "beta": -1},
            iterative=True,
        ),
    ],
    {"beta": _RATE, "gamma": _RATE},
    """Extended exponential distribution, a Lindley distribution with a scale.

    S = (1 + gamma beta t / (gamma + beta)) exp(-gamma t)
    """,
    aliases=["ExtExp"],
)

Lindley = register(
    "Lindley",
    g.LindleyG(Exponential.bind(rate=1)),
    "theta",
    """Lindley distribution.

    S = (1 + theta t / (1 + theta)) exp(-theta t)
    """,
)

InverseLindley = register(
    "InverseLindley",
    g.Inverse(Lindley),
    "theta",
    """Inverse Lindley distribution.

    F = (1 + theta / ((1 + theta) t)) exp(-theta / t)
    """,
    aliases=["InvLindley"],
)

NadarajahHaghighi = register(
    "NadarajahHaghighi",
    g.WeibullG(Lomax.bind(alpha="beta", beta={"alpha": -1}), a=1, b=1),
    "alpha beta",
    """Nadarajah-Haghighi distribution.

    S = exp(1 - (1 + alpha t)^beta)
    """,
)

ITL = register(
    "ITL",
    [
        formula("time", "odds", kernels.inverted_topp_leone, kernels.inverted_topp_leone_inverse),
        shift("hazard", "gamma"),
    ],
    "gamma",
    """Inverted Topp-Leone distribution.

    S = ((1 + 2 t) / (1 + t)^2)^gamma
    """,
    aliases=["InvertedToppLeone"],
)

PowerOdds = Family(
    "PowerOdds",
    (stretch("time", "k"), relabel("time", "odds"), shift("odds", "lam")),
    (("k", SHAPE), ("lam", POSITIVE)),
)
"""The log-logistic distribution as the papers write it, with odds ``lam t^k``."""

IPL = register(
    "IPL",
    g.Exponentiated(PowerOdds.bind(k="beta"), a="alpha"),
    "alpha lam beta",
    """Inverse power Lomax distribution, also known as Dagum's.

    F = (1 + t^(-beta) / lam)^(-alpha)
    """,
    aliases=["InversePowerLomax", "Dagum"],
)
