"""Studies on workers that die or share a process, and with NumPy's scalars as arguments."""

import os
import warnings

import numpy as np
import pytest
import xarray as xr
from threadpoolctl import threadpool_info

import lifetime_bayes as lb
from lifetime_bayes.simulation import workers

TRUTH = lb.Weibull.freeze(2, 10)


def study(methods="ml", replications=12, **options):
    return lb.simulation_study(TRUTH, 10, methods, replications, seed=1, **options).dataset


@pytest.mark.exhaustive
def test_a_dead_workers_batch_runs_again(tmp_path, monkeypatch):
    expected, real, mark = study(workers=1), workers.run_batch, tmp_path / "died"

    def die_once(plan, tasks):
        if (0, 7) in tasks and not mark.exists():
            mark.touch()
            os._exit(1)
        return real(plan, tasks)

    monkeypatch.setattr(workers, "run_batch", die_once)
    record = tmp_path / "study.jsonl"
    xr.testing.assert_identical(study(workers=2, checkpoint=record), expected)
    assert mark.exists()
    assert len(record.read_text().splitlines()) == 1 + 12


@pytest.mark.exhaustive
def test_workers_that_always_die_end_the_study(monkeypatch):
    monkeypatch.setattr(workers, "run_batch", lambda plan, tasks: os._exit(1))
    with pytest.raises(ChildProcessError, match=r"died 3 times.*fewer workers"):
        study(workers=2)


@pytest.mark.parametrize(
    "options",
    [{}, pytest.param({"methods": "bayes", "sampler": "metropolis"}, marks=pytest.mark.exhaustive)],
)
def test_threads_of_one_process_leave_it_as_it_was(options):
    distributed = pytest.importorskip("distributed")
    options = {"replications": 6, "draws": 200, "tune": 100, "retries": 0, **options}
    expected = study(workers=1, **options)
    threads = {"processes": False, "n_workers": 1, "threads_per_worker": 2}
    local = dict.fromkeys(["dashboard_address", "worker_dashboard_address"], "127.0.0.1:0")
    with distributed.Client(**threads, **local) as client:
        before = list(warnings.filters), threadpool_info()
        xr.testing.assert_identical(study(client=client, **options), expected)
        assert (warnings.filters, threadpool_info()) == before


def test_numpy_scalars_are_the_same_study(tmp_path, monkeypatch):
    def run(whole, real, flag):
        return lb.simulation_study(
            lb.Weibull.freeze(whole(2), real(10)),
            [whole(10)],
            ["ml", "bayes"],
            whole(2),
            {"k": real(2), "scale": lb.priors.Gamma(whole(2), real(0.25))},
            censoring=[lb.schemes.TypeII(whole(8)), lb.Exponential.freeze(real(0.125))],
            losses=lb.LINEX(real(0.5)),
            quantile=real(0.5),
            prob=real(0.75),
            seed=whole(1),
            workers=whole(1),
            checkpoint=tmp_path / "study.jsonl",
            draws=whole(200),
            chains=whole(4),
            particles=whole(200),
            target_accept=real(0.75),
            compress=flag(True),
            cross_check=flag(False),
        ).dataset

    first = run(np.uint8, np.float32, np.bool_)
    assert (first["status"] != "failed").all()
    monkeypatch.setattr(workers, "run_batch", None)
    xr.testing.assert_identical(run(int, float, bool), first)
