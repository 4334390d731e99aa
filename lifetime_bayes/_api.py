"""The public names of the package."""

from . import copulas, generators, plots, priors, schemes
from .bayes.diagnostics import Diagnostics, FitWarning
from .bayes.estimation import estimates
from .bayes.fitting import fit
from .bayes.losses import LINEX, SELF, Absolute, Entropy
from .bayes.model import build_model
from .bayes.pair_model import build_pair_model
from .bayes.predictive import prior_predictive
from .bayes.reliability import stress_strength
from .bayes.result import Fit
from .bayes.smc import SamplingError
from .bayes.storage import FileFormatError, load
from .classical.fitting import fit_classical
from .classical.goodness import goodness_of_fit
from .classical.result import ClassicalFit
from .comparison import Comparison, compare, compare_estimators
from .data import DataError, LifetimeData, datasets, load_dataset, read_data
from .data.nonparametric import describe, kaplan_meier, ttt, turnbull
from .distributions.catalogue.baselines import Exponential, Gamma, LogLogistic, LogNormal, Weibull
from .distributions.catalogue.papers import GMOIL, IEOLE, KMOITL, MOIPL, OBP
from .distributions.custom import define_baseline, define_generator
from .distributions.family import Family
from .distributions.orders import stochastic_orders
from .distributions.parameters import Parameter
from .distributions.properties import Distribution
from .distributions.registry import families, family
from .simulation.running import simulation_study
from .simulation.study import Study

__all__ = [
    "GMOIL",
    "IEOLE",
    "KMOITL",
    "LINEX",
    "MOIPL",
    "OBP",
    "SELF",
    "Absolute",
    "ClassicalFit",
    "Comparison",
    "DataError",
    "Diagnostics",
    "Distribution",
    "Entropy",
    "Exponential",
    "Family",
    "FileFormatError",
    "Fit",
    "FitWarning",
    "Gamma",
    "LifetimeData",
    "LogLogistic",
    "LogNormal",
    "Parameter",
    "SamplingError",
    "Study",
    "Weibull",
    "build_model",
    "build_pair_model",
    "compare",
    "compare_estimators",
    "copulas",
    "datasets",
    "define_baseline",
    "define_generator",
    "describe",
    "estimates",
    "families",
    "family",
    "fit",
    "fit_classical",
    "generators",
    "goodness_of_fit",
    "kaplan_meier",
    "load",
    "load_dataset",
    "plots",
    "prior_predictive",
    "priors",
    "read_data",
    "schemes",
    "simulation_study",
    "stochastic_orders",
    "stress_strength",
    "ttt",
    "turnbull",
]
