"""Simulation studies: exact results, repeatability, checkpoints and clusters."""

import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure
from scipy import optimize, special, stats

import lifetime_bayes as lb
from lifetime_bayes.cli import main
from lifetime_bayes.simulation import workers

S = lb.schemes
WEIBULL = lb.Weibull.freeze(2, 10)
QUIET = {"seed": 1, "progressbar": False}


def small_study(replications=6, **options):
    arguments = {"censoring": S.TypeI(12), "quantile": 0.1, "workers": 1, **QUIET, **options}
    return lb.simulation_study(WEIBULL, [10, 20], ["ml", "bayes"], replications, **arguments)


@pytest.mark.exhaustive
def test_exponential_under_type_ii_matches_exact_results():
    rate, r, a, b = 0.5, 8, 3.0, 4.0
    study = lb.simulation_study(
        lb.Exponential.freeze(rate),
        12,
        replications=500,
        priors={"rate": lb.priors.Gamma(a, b)},
        censoring=S.TypeII(r),
        workers=1,
        **QUIET,
    )
    table = study.summary().set_index("loss")
    total, shape = stats.gamma(r, scale=1 / rate), a + r
    estimators = {
        "": lambda x: r / x,
        "SELF": lambda x: shape / (b + x),
        "LINEX(1.5)": lambda x: shape / 1.5 * np.log1p(1.5 / (b + x)),
        "Entropy(0.5)": lambda x: special.poch(shape, -0.5) ** -2 / (b + x),
    }
    posterior = stats.gamma(shape)
    below = optimize.minimize_scalar(
        lambda p: posterior.ppf(p + 0.95) - posterior.ppf(p), bounds=(0, 0.05)
    ).x
    covered = {
        "ml": np.diff(total.cdf(r / rate * np.exp(np.array([-1.96, 1.96]) / r**0.5)))[0],
        "bayes": np.diff(total.cdf(posterior.ppf([below, below + 0.95]) / rate - b))[0],
    }
    for loss, estimator in estimators.items():
        row = table.loc[loss]
        exact = {
            "bias": total.expect(lambda x, f=estimator: f(x) - rate),
            "mse": total.expect(lambda x, f=estimator: (f(x) - rate) ** 2),
            "median_bias": estimator(total.median()) - rate,
            "coverage": covered[row.method],
        }
        assert row.used == 500
        for name, value in exact.items():
            assert abs(row[name] - value) < 3.5 * row[f"{name}_mcse"], (loss, name)
    spread = np.sqrt(r**2 * rate**2 / ((r - 1) ** 2 * (r - 2)) / 500)
    assert table.bias_mcse[""] == pytest.approx(spread, rel=0.2)


def test_results_depend_on_the_seed_alone():
    alone = small_study().dataset
    assert small_study(workers=2).dataset.identical(alone)
    assert not small_study(seed=2).dataset.estimate.equals(alone.estimate)
    fewer = lb.simulation_study(WEIBULL, 20, "ml", 3, censoring=S.TypeI(12), workers=1, **QUIET)
    assert np.isin(fewer.dataset.estimate, alone.estimate).all()


def test_every_censoring_and_method():
    kinds = {
        "none": None,
        "half": lambda n: S.TypeII(n // 2),
        "progressive": S.Progressive([1] * 10),
        "hybrid": S.HybridTypeI(15, 1e-3),
        "random": lb.Weibull.freeze(2, 10),
    }
    methods = ["ml", "ols", "wls", "cvm", "kolmogorov", "ad", "mps"]
    study = lb.simulation_study(WEIBULL, 20, methods, 3, censoring=kinds, workers=1, **QUIET)
    failures = study.dataset.failures.mean(["n", "replication"]).values
    assert (list(failures[:4]), 6 < failures[4] < 14) == ([20, 10, 10, 0], True)
    table = study.summary().query("censoring == 'hybrid' and parameter == 'k'")
    assert (list(table.boundary), list(table.failed)) == ([3] + [0] * 6, [0] + [3] * 6)
    assert table.bias.isna().all()
    assert "needs at least one failure" in repr(study)
    assert study.summary("all").query("censoring == 'hybrid'").used.max() == 3


def test_distances_between_true_and_fitted_distributions():
    study = lb.simulation_study(lb.Exponential.freeze(1), 3000, "ml", 4, workers=1, **QUIET)
    data = study.dataset.squeeze()
    np.testing.assert_allclose(data.d_max, np.abs(np.log(data.estimate)) / np.e, rtol=1e-3)
    np.testing.assert_allclose(data.d_abs, np.abs(np.log(data.estimate)) / 4, rtol=0.05)


def test_estimates_that_do_not_exist_are_counted():
    options = {"losses": lb.LINEX(-1), "workers": 1, **QUIET}
    table = lb.simulation_study(WEIBULL, 15, "bayes", 2, **options).summary()
    assert list(table.no_estimate) == [0, 2]


def test_exports_and_plot(tmp_path):
    study = small_study(censoring={"=50% & up": S.TypeI(12), "none": None}, replications=3)
    study.to_csv(tmp_path / "study.csv")
    table = pd.read_csv(tmp_path / "study.csv")
    np.testing.assert_allclose(table.mse, study.summary().mse)
    assert table.censoring[0] == "'=50% & up"
    assert rf"=50\% \& up & ml &  & k & {table.rmse[0]:.3g} (" in study.to_latex(columns=["rmse"])
    study.dataset.to_netcdf(tmp_path / "study.nc", engine="h5netcdf")
    assert repr(lb.Study(xr.load_dataset(tmp_path / "study.nc"))) == repr(study)
    bias = lb.plots.study(study, ["k"], axes=Figure())[0].lines[0].get_ydata()
    np.testing.assert_allclose(bias.astype(float), table.bias[[0, 24]])


def test_killed_study_resumes_with_nothing_lost_or_repeated(tmp_path, monkeypatch):
    path = tmp_path / "study.jsonl"
    code = f"from test_simulation import *; small_study(1000, checkpoint={str(path)!r})"
    process = subprocess.Popen([sys.executable, "-c", code], cwd=Path(__file__).parent)
    while process.poll() is None and not (path.exists() and path.read_text().count("\n") > 4):
        time.sleep(0.01)
    process.kill()
    process.wait()
    lines = path.read_text().split("\n")[:5]
    path.write_text("\n".join(lines)[:-20])

    real, ran = workers.run_batch, []
    monkeypatch.setattr(workers, "run_batch", lambda plan, x: ran.extend(x) or real(plan, x))
    resumed = small_study(checkpoint=path, seed=None)
    assert len(ran) == len(set(ran)) == 12 - 3
    assert small_study(checkpoint=path).dataset.identical(resumed.dataset)
    assert len(ran) == 9
    assert resumed.dataset.identical(small_study().dataset)


def test_checkpoint_of_format_1_still_resumes(tmp_path, monkeypatch):
    path = tmp_path / "study.jsonl"
    path.write_bytes((Path(__file__).parents[1] / "saved" / "checkpoint_1.jsonl").read_bytes())
    monkeypatch.setattr(workers, "run_batch", None)
    assert (small_study(1, checkpoint=path).summary().used == 1).all()


def test_checkpoint_of_format_1_goes_on_under_its_own_priors(tmp_path):
    path = tmp_path / "study.jsonl"
    path.write_bytes((Path(__file__).parents[1] / "saved" / "checkpoint_1.jsonl").read_bytes())
    resumed = small_study(2, checkpoint=path).dataset.isel(replication=1)
    assert resumed.identical(small_study(2, priors="independent").dataset.isel(replication=1))
    assert not resumed.equals(small_study(2).dataset.isel(replication=1))


def test_other_checkpoints_are_refused(tmp_path):
    path = tmp_path / "study.jsonl"
    small_study(1, checkpoint=path)
    before = path.read_bytes()
    for change in ({"seed": 2}, {"priors": {"k": lb.priors.Gamma(2, 1)}}, {"censoring": None}):
        with pytest.raises(ValueError, match="different study"):
            small_study(1, checkpoint=path, **change)
    assert path.read_bytes() == before
    path.write_text("time\n1\n")
    with pytest.raises(ValueError, match="not a study's checkpoint"):
        small_study(1, checkpoint=path)


@pytest.mark.exhaustive
def test_cluster_with_a_worker_that_dies(tmp_path):
    from distributed import Client, LocalCluster

    path, killed = tmp_path / "study.jsonl", []
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "dashboard_address": None,
        "host": "127.0.0.1",
    }
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        victim = min(client.run(os.getpid).values())

        def kill_once_it_is_busy():
            while not (path.exists() and path.read_text().count("\n") > 3):
                time.sleep(0.01)
            os.kill(victim, signal.SIGKILL)
            killed.append(path.read_text().count("\n"))

        threading.Thread(target=kill_once_it_is_busy, daemon=True).start()
        study = small_study(15, workers=None, client=client, checkpoint=path)
        by_address = small_study(2, workers=None, client=cluster.scheduler_address)
    assert killed[0] < 30 < path.read_text().count("\n") == 31
    assert study.dataset.identical(small_study(15).dataset)
    assert by_address.dataset.estimate.equals(study.dataset.estimate[..., :2])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"censoring": S.TypeII(15)}, "more failures than"),
        ({"censoring": "type_i"}, "lb.schemes"),
        ({"replications": 0}, "positive whole"),
        ({"quantile": 10}, "between 0 and 1"),
        ({"family": "gamma", "quantile": ()}, "survival= or quantile="),
        ({"priors": {"shape": 1}}, "no parameter shape"),
    ],
)
def test_mistakes_stop_a_study_before_it_starts(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        small_study(**options)


def test_command_line(tmp_path, capsys):
    study = ["study", "--family", "weibull", "--true", "k=2", "scale=10", "--n", "20", "--seed=1"]
    study += ["--method=ml", "--replications=4", "--workers=1", "--censoring"]
    output = ["--output", str(tmp_path / "study.csv")]
    assert main([*study, "type-ii:50%", "random:exponential,0.1", *output]) == 0
    kinds = {"type-ii:50%": S.TypeII(10), "random:exponential,0.1": lb.Exponential.freeze(0.1)}
    same = lb.simulation_study(WEIBULL, 20, "ml", 4, censoring=kinds, workers=1, **QUIET)
    np.testing.assert_allclose(pd.read_csv(tmp_path / "study.csv").mse, same.summary().mse)
    assert main([*study, "type-iii:2"]) == 2
    assert "Cannot read --censoring" in capsys.readouterr().err


def test_estimates_on_a_few_draws_are_counted():
    study = lb.simulation_study(lb.Weibull.freeze(2, 1000), 20, "bayes", 2, workers=1, **QUIET)
    assert list(study.summary().query("few_draws == 2")[["loss", "parameter"]].values[0]) == [
        "LINEX(1.5)",
        "scale",
    ]
    assert "unreliable" in repr(study)
