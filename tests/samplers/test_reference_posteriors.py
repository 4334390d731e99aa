"""Each sampler against six posteriors that were computed outside this package."""

import numpy as np
import pytest
import reference_cases
from sweeps import sweep

import lifetime_bayes as lb


def runs(sampler, cases, seeds):
    # Runs of one case share a compiled model, so they stay in one process.
    return [
        sweep(
            sampler,
            case,
            seed,
            sample=seed == 1 and (sampler == "smc" or case == "A"),
            marks=[pytest.mark.xdist_group(f"case {case}")],
        )
        for case in cases
        for seed in seeds
    ]


@pytest.mark.parametrize(
    ("sampler", "case", "seed"),
    runs("smc", "ABCDEF", [1, 2, 3])
    + runs("nuts", "ABCDEF", [1, 2])
    + runs("metropolis", "AB", [1]),
)
def test_reference_posterior(sampler, case, seed):
    data, family, priors, rows = reference_cases.load(case)
    fit = lb.fit(data, family, priors, sampler=sampler, seed=seed, progressbar=False)
    assert fit.diagnostics.ok
    assert fit.diagnostics.cross_checked == (sampler != "smc")
    errors = reference_cases.errors(fit, rows, means=case not in "DF")
    assert errors.abs().max(skipna=False) < 4.5
    assert np.sqrt((errors**2).mean()) < 2
    assert fit.log_evidence == pytest.approx(rows.log_evidence.iloc[0], abs=0.15)
    assert abs(fit.log_evidence - rows.log_evidence.iloc[0]) < 5 * fit.log_evidence_error + 0.003


@pytest.mark.xdist_group("case A")
@pytest.mark.parametrize("sampler", ["smc", "nuts", "metropolis"])
def test_seeded_runs_repeat(sampler):
    data, family, priors, _ = reference_cases.load("A")
    first, other, again = (
        lb.fit(data, family, priors, sampler=sampler, draws=draws, seed=seed, progressbar=False)
        for draws in [2000 if sampler == "metropolis" else 500]
        for seed in (5, 6, 5)
    )
    assert first.idata.posterior.equals(again.idata.posterior)
    assert not first.idata.posterior.equals(other.idata.posterior)
    assert np.unique(first.idata.posterior["alpha"][:, -1]).size == 4
