"""The compiled samplers in threads, and under settings that the user's machine brings."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import numpy as np
import pytensor
import pytest

import lifetime_bayes as lb
from lifetime_bayes.samplers import graph, metropolis, nuts

SAMPLES = [[3, 5, 9], [300, 800, 200, 900, 500], [1, 2], [40, 41, 90, 7]]
PATHS = ["metropolis", "nuts", pytest.param("public", marks=pytest.mark.exhaustive)]
pytestmark = pytest.mark.filterwarnings("ignore::lifetime_bayes.FitWarning")


def compile_anew(monkeypatch, path):
    module = metropolis if path == "metropolis" else nuts
    monkeypatch.setattr(module, "_compile", graph.once_per_structure(module._compile.__wrapped__))
    if path == "public":
        monkeypatch.setattr("nutpie.__version__", "0.99.0")


def draws(times, path):
    sampler = "metropolis" if path == "metropolis" else "nuts"
    options = {"draws": 400, "tune": 100, "retries": 0, "seed": 1, "progressbar": False}
    return lb.fit(times, "exponential", sampler=sampler, **options)._positions


def draws_in_threads(monkeypatch, path):
    """Fit every sample, with all the chains starting at once."""
    module, ready = metropolis if path == "metropolis" else nuts, Barrier(len(SAMPLES))
    real = module.sample

    def sample(*arguments, **options):
        ready.wait(60)
        return real(*arguments, **options)

    monkeypatch.setattr(module, "sample", sample)
    with ThreadPoolExecutor(len(SAMPLES)) as pool:
        return list(pool.map(draws, SAMPLES, [path] * len(SAMPLES)))


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("compiled", [True, pytest.param(False, marks=pytest.mark.exhaustive)])
def test_fits_in_threads_are_as_when_run_alone(monkeypatch, path, compiled):
    compile_anew(monkeypatch, path)
    alone = [draws(times, path) for times in SAMPLES]
    if not compiled:
        compile_anew(monkeypatch, path)
    assert np.array_equal(draws_in_threads(monkeypatch, path), alone)


@pytest.mark.parametrize("path", PATHS)
def test_single_precision_changes_nothing(monkeypatch, path):
    compile_anew(monkeypatch, path)
    expected = draws(SAMPLES[0], path)
    compile_anew(monkeypatch, path)
    with pytensor.config.change_flags(floatX="float32"):
        assert np.array_equal(draws(SAMPLES[0], path), expected)
        assert pytensor.config.floatX == "float32"


@pytest.mark.parametrize("sampler", ["nuts", "metropolis"])
def test_a_cache_that_cannot_be_written_gets_its_remedy(tmp_path, sampler):
    (tmp_path / "file").touch()
    flags = {"PYTENSOR_FLAGS": f"base_compiledir={(tmp_path / 'file' / 'cache').as_posix()}"}
    command = ["-m", "lifetime_bayes", "fit", "windshield", "--family", "exponential"]
    result = subprocess.run(
        [sys.executable, *command, "--sampler", sampler, "--seed", "1"],
        env=os.environ | flags,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 2
    assert "base_compiledir=FOLDER" in result.stderr
    assert "--sampler smc" in result.stderr
