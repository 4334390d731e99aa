"""A short run of the simulation-based calibration in benchmarks/."""

import calibration
import pytest
from measuring import FIVE
from sweeps import sweep


@pytest.mark.filterwarnings("ignore::lifetime_bayes.FitWarning")
@pytest.mark.parametrize("family", [sweep(x, sample=x == "gmoil") for x in FIVE])
def test_ranks_are_uniform(family):
    table = calibration.ranks(family, 60, "smc", units=20, chains=2, draws=400)
    assert table.ok.mean() > 0.9
    assert calibration.uniformity(table).min() > 0.001


@pytest.mark.exhaustive
@pytest.mark.filterwarnings("ignore::lifetime_bayes.FitWarning")
@pytest.mark.parametrize("kind", calibration.KINDS)
def test_ranks_are_uniform_for_each_kind_of_model(kind):
    table = calibration.ranks_of_kind(kind, 30, "smc", units=15, chains=2, draws=400, retries=0)
    assert calibration.uniformity(table).min() > 0.001
