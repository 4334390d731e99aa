"""The five families that the papers propose.

The papers name the kinds of their priors but give no hyperparameters; those here are ours.
"""

import math

from ...chains.parameters import Parameter
from ..generators import GeneralizedMarshallOlkin, Kumaraswamy, MarshallOlkin, OddBurr, OddLomax
from ..registry import register
from .baselines import IPL, ITL, InverseExponential, InverseLindley, Lomax

HASSAN_NASSR = "Hassan and Nassr, 2021"
ELGOHARI = "Elgohari, Ibrahim and Yousof, 2021"
CHAUDHARY = "Chaudhary, Telee and Kumar, 2022"
BANTAN = "Bantan, Hassan and Elsehetry, 2020"
HASSAN_ALMETWALLY = "Hassan and Almetwally, 2024"

_RECIPROCAL = ("Reciprocal", (0.01, 1000.0))
_GAMMA = ("Gamma", (1.0, 0.1))

MOIPL = register(
    "MOIPL",
    MarshallOlkin(IPL.bind(beta="alpha", alpha="beta", lam="theta")),
    "alpha beta theta delta",
    """Marshall-Olkin inverse power Lomax distribution.

    F = G / (G + delta (1 - G)), with G = (1 + t^(-alpha) / theta)^(-beta)

    Moments exist below the order alpha. theta is not a scale: it has the unit time^(-alpha).
    """,
    source=HASSAN_NASSR,
    paper_priors=dict.fromkeys(["alpha", "beta", "theta", "delta"], _RECIPROCAL),
)

OBP = register(
    "OBP",
    OddBurr(Lomax),
    "v theta alpha beta",
    """Odd Burr Pareto distribution.

    S = (1 + R^v)^(-theta), with R = (1 + t / beta)^alpha - 1

    Moments exist below the order alpha v theta.
    """,
    source=ELGOHARI,
    paper_priors={"v": _GAMMA, "theta": _GAMMA, "alpha": _GAMMA, "beta": ("Uniform", (0.0, 100.0))},
)

IEOLE = register(
    "IEOLE",
    OddLomax(InverseExponential),
    "alpha lam theta delta",
    """Inverse exponentiated odd Lomax exponential distribution.

    S = (1 + (exp(alpha / t) - 1)^(-theta) / delta)^(-lam)

    Moments exist below the order theta lam.
    """,
    source=CHAUDHARY,
    paper_priors=dict.fromkeys(["alpha", "lam", "theta", "delta"], _GAMMA),
)

GMOIL = register(
    "GMOIL",
    GeneralizedMarshallOlkin(InverseLindley, delta="alpha"),
    "alpha b theta",
    """Generalized Marshall-Olkin inverse Lindley distribution.

    S = (alpha (1 - W) / (W + alpha (1 - W)))^b, with W the inverse Lindley distribution function

    Moments exist below the order b. There is no scale parameter, so a fit depends on the unit
    of time.
    """,
    source=BANTAN,
    paper_priors=dict.fromkeys(["alpha", "b", "theta"], _GAMMA),
)

PHI = Parameter(lower=-math.inf, upper=1.0)
"""Its free coordinate is ``-log(1 - phi)``, so the power -1 of it stands for ``1 - phi``."""

KMOITL = register(
    "KMOITL",
    Kumaraswamy(MarshallOlkin(ITL, delta={"phi": -1}), a="c", b="d"),
    {"phi": PHI, "c": Parameter(), "d": Parameter(), "gamma": Parameter()},
    """Kumaraswamy Marshall-Olkin inverted Topp-Leone distribution.

    S = (1 - ((1 - X) / (1 - phi X))^c)^d, with X = ((1 + 2 t) / (1 + t)^2)^gamma

    phi is below 1, and may be zero or negative. Moments exist below the order gamma d. There is
    no scale parameter, so a fit depends on the unit of time.
    """,
    source=HASSAN_ALMETWALLY,
    paper_priors={"phi": ("Gamma", (2.0, 2.0)), "c": _GAMMA, "d": _GAMMA, "gamma": _GAMMA},
)
