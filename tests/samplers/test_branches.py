"""Folding a density into one hill leaves the draws exact."""

import numba
import numpy as np
import pytest
from scipy import stats

from lifetime_bayes.samplers import branches


@numba.njit
def banana(y, bend):
    """A standard normal, and another that is centred on its square."""
    off = y[1] - bend[0] * y[0] ** 2
    value = np.full((), -(y[0] ** 2 + off**2) / 2 - np.log(2 * np.pi))
    return value, np.array([2 * bend[0] * y[0] * off - y[0], -off])


def log_density(y):
    return stats.norm.logpdf(y[0]) + stats.norm.logpdf(y[1] - y[0] ** 2)


def test_the_folded_density_its_slope_and_its_draws():
    rng, bend = np.random.default_rng(0), np.ones(1)
    # The mixture is fitted to the wrong law, which must cost nothing but speed.
    table, _ = branches.fit(rng.normal(1, 1.5, (2, 500)), log_density, False, rng)
    density, axis = branches.folded(banana), np.linspace(-14, 14, 351)
    grid = np.stack(np.meshgrid(axis, axis), -1).reshape(-1, 2)
    mass = np.exp([density(u, table, bend)[0] for u in grid]) * (axis[1] - axis[0]) ** 2
    assert mass.sum() == pytest.approx(1, abs=1e-3)
    for u in rng.normal(size=(5, 2)):
        rises = [
            density(u + h, table, bend)[0] - density(u - h, table, bend)[0]
            for h in 1e-6 * np.eye(2)
        ]
        assert density(u, table, bend)[1] == pytest.approx(np.divide(rises, 2e-6), abs=1e-6)
    u = rng.choice(grid, 20_000, p=mass / mass.sum()).T[:, None]
    y = branches.choose(table, u, log_density, rng)[:, 0]
    assert stats.kstest(y[0], "norm").statistic < 0.02
    assert stats.kstest(y[1] - y[0] ** 2, "norm").statistic < 0.02
