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
