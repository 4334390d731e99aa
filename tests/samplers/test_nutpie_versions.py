"""NUTS works through nutpie's public interface, where the shortcut is not known to."""

import numpy as np
import pytest
from scipy import stats

import lifetime_bayes as lb
from lifetime_bayes.samplers import graph, nuts


def test_an_unknown_version_takes_the_public_path(monkeypatch):
    compiled, compile_model = [], nuts._compile.__wrapped__

    def recorded(model):
        compiled.append(compile_model(model))
        return compiled[-1]

    monkeypatch.setattr("nutpie.__version__", "0.99.0")
    monkeypatch.setattr(nuts, "_compile", graph.once_per_structure(recorded))

    def fit(times):
        return lb.fit(times, "exponential", {"rate": lb.priors.Gamma(2, 10)}, seed=1)

    for times in ([3, 5, 9], [300, 800, 200, 900, 500]):
        result, exact = fit(times), stats.gamma(2 + len(times), scale=1 / (10 + sum(times)))
        assert result.diagnostics.ok
        assert result.estimates().SELF["rate"] == pytest.approx(exact.mean(), rel=0.05)
    assert np.array_equal(fit(times)._positions, result._positions)
    assert set(result.idata.sample_stats) == set(nuts._STATISTICS)
    assert [type(x) for x in compiled] == [nuts._Public]
