"""The six reference posteriors, computed by importance sampling outside this package."""

from pathlib import Path

import pandas as pd

import lifetime_bayes as lb

TABLE = pd.read_csv(Path(__file__).parent / "reference" / "posteriors.csv")


def _prior(text):
    kind, _, numbers = text.rstrip(")").partition("(")
    return getattr(lb.priors, kind)(*map(float, numbers.split(",")))


def load(case):
    """Return a case's data, family name, priors and reference rows."""
    rows = TABLE[TABLE.case == case].set_index("parameter")
    first = rows.iloc[0]
    data = lb.load_dataset(first.data)
    key, _, value = first.scheme.partition("=")
    if key == "tau":
        data = lb.LifetimeData.type_i(data.lower, tau=float(value))
    elif key == "r":
        data = lb.LifetimeData.type_ii(data.lower, r=int(value))
    return data, first.family, {name: _prior(text) for name, text in rows.prior.items()}, rows


LEVELS = {"q05": 0.05, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q95": 0.95}


def errors(fit, rows, means):
    """Return how far a fit is from the reference, in its own Monte Carlo standard errors."""
    table, found = fit.estimates(all_errors=True), {}
    for name, row in rows.iterrows():
        draws = fit.distribution.params[name]
        ess = fit.diagnostics.table.loc[name].drop("r_hat").min()
        for column, p in LEVELS.items():
            found[name, column] = ((draws < row[column]).mean() - p) / (p * (1 - p) / ess) ** 0.5
        inside = ((draws >= row.hpd_lower) & (draws <= row.hpd_upper)).mean()
        found[name, "hpd"] = (inside - 0.95) / (0.95 * 0.05 / ess) ** 0.5
        ours = table.loc[name]
        for column, theirs in (
            ("SELF", "mean"),
            ("LINEX(1.5)", "linex"),
            ("Entropy(0.5)", "entropy"),
        ):
            if means and pd.notna(row[theirs]) and f"{column} rests" not in ours.note:
                error = ours["mcse" if column == "SELF" else f"mcse {column}"]
                found[name, column] = (ours[column] - row[theirs]) / error
    return pd.Series(found)
