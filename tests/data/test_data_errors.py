"""Bad input names its row and its cause."""

import datetime
import pickle

import numpy as np
import pandas as pd
import pytest

from lifetime_bayes.data import DataError, LifetimeData

INF = np.inf


@pytest.mark.parametrize(
    ("arguments", "row", "cause"),
    [
        ({"time": [1, -2]}, 1, "time is -2, which is negative"),
        ({"time": [1, np.nan]}, 1, "time is missing"),
        ({"time": [1, None]}, 1, "time is missing"),
        ({"time": [1, pd.NA]}, 1, "time is missing"),
        ({"time": pd.Series([1, None], dtype="Int64")}, 1, "time is missing"),
        ({"time": np.ma.array([1, 2], mask=[0, 1])}, 1, "time is missing"),
        ({"time": [1, INF], "event": [1, 0]}, 1, "time is infinite"),
        ({"time": [1, "2"]}, 1, "'2', which is text"),
        ({"time": np.array(["1", "2"])}, 0, "'1', which is text"),
        ({"time": [1, True]}, 1, "true or false"),
        ({"time": [1, 2j]}, 1, "complex"),
        ({"time": np.array([1, 2], dtype=complex)}, 0, "complex"),
        ({"time": [1, datetime.date(2020, 1, 1)]}, 1, "a date"),
        ({"time": np.array([1, 2], dtype="datetime64[ns]")}, 0, "a date"),
        ({"time": pd.to_timedelta([1, 2], unit="D")}, 0, "a time span"),
        ({"time": [1, [2, 3]]}, 1, "not a number"),
        ({"event": [1, 2]}, 1, "event is 2, which is not a known code"),
        ({"event": [-1, 1]}, 0, "not a known code"),
        ({"event": [1, 0.5]}, 1, "not a known code"),
        ({"event": [1, "F"]}, 1, "which is text. Write 1"),
        ({"event": pd.array([True, None])}, 1, "event is missing"),
        ({"event": [1]}, 1, "event has length 1, but the times have length 2"),
        ({"count": [1, 1.5]}, 1, "count is 1.5"),
        ({"count": [-1, 1]}, 0, "count is -1"),
        ({"count": [1, INF]}, 1, "count is inf"),
        ({"count": [1, 1, 1]}, 2, "count has length 3"),
        ({"entry": [0, 2.0000001]}, 1, r"entry \(2.0000001\) is after time \(2\)"),
        ({"entry": [0, -1]}, 1, "entry is -1"),
        ({"time": [1, 0], "event": [1, 0], "entry": [0, 1]}, 1, "is after time"),
        ({"covariates": {"x": [1]}}, 1, "'x' has length 1"),
        ({"covariates": pd.DataFrame({"x": [1]})}, 1, "covariates has length 1"),
    ],
)
def test_bad_rows(arguments, row, cause):
    with pytest.raises(DataError, match=rf"^Row {row} \(counting from 0\): .*{cause}") as caught:
        LifetimeData(**{"time": [1, 2]} | arguments)
    assert caught.value.row == row


@pytest.mark.parametrize(
    ("lower", "upper", "entry", "cause"),
    [
        (3, 2, 0, r"lower \(3\) is above upper \(2\)"),
        (INF, INF, 0, "lower is infinite"),
        (1, np.nan, 0, "upper is missing. Write inf"),
        (np.nan, 1, 0, "lower is missing. Write 0"),
        (1, 3, 2, "is after lower"),
        (0, 2, 2, "had failed by 2, yet entered alive at 2"),
    ],
)
def test_bad_bounds(lower, upper, entry, cause):
    with pytest.raises(DataError, match=f"^Row 1 .*{cause}"):
        LifetimeData.interval([1, lower], [1, upper], [0, entry])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"time": []}, "no units"),
        ({"count": [0, 0]}, "no units"),
        ({"count": [1, 1e30]}, r"2\*\*53"),
        ({"time": [10**400]}, "beyond 1e308"),
        ({"time": [[1, 1], [2, 0]]}, r"shape \(2, 2\)"),
        ({"time": np.ones((2, 1))}, "one-dimensional"),
        ({"event": 1}, "single value"),
        ({"covariates": np.ones((2, 2))}, "need names"),
        ({"covariates": pd.DataFrame(np.ones((2, 2)), columns=["x", "x"])}, "Two covariates"),
        ({"unit": 1000}, "must be text"),
    ],
)
def test_bad_columns(arguments, cause):
    with pytest.raises(DataError, match=cause):
        LifetimeData(**{"time": [1, 2]} | arguments)


def test_error_counts_the_faulty_rows_and_survives_pickling():
    with pytest.raises(ValueError, match="3 rows have this fault") as caught:
        LifetimeData([1, -1, -2, -3])
    twin = pickle.loads(pickle.dumps(caught.value))
    assert (str(twin), twin.row) == (str(caught.value), 1)
