"""Priors for the parameters of a family.

A prior that reaches outside its parameter's domain is truncated to that domain.

Examples
--------
>>> import lifetime_bayes as lb
>>> priors = {"k": lb.priors.Gamma(3, 1), "scale": lb.priors.Reciprocal(10, 1e5)}
"""

from .classical.elicitation import matched_to_ml
from .model.priors.kinds import Beta, Gamma, LogNormal, Normal, Prior, Reciprocal, Uniform

__all__ = [
    "Beta",
    "Gamma",
    "LogNormal",
    "Normal",
    "Prior",
    "Reciprocal",
    "Uniform",
    "matched_to_ml",
]
