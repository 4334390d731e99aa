"""A table of episodes becomes a row for each unit."""

import pandas as pd
import pytest

import lifetime_bayes as lb

ROWS = pd.DataFrame(
    [("b", 4, 9, 1, 30), ("a", 0, 6, 0, 20), ("b", 0, 4, 0, 20), ("c", 2, 5, 1, 25)],
    columns=["id", "start", "stop", "event", "volts"],
)


def test_rows_are_joined_in_any_order():
    data = lb.LifetimeData.episodes(ROWS)
    assert (data.n, data.n_failures) == (3, 2)
    assert (list(data.lower), list(data.entry)) == ([9, 6, 5], [0, 0, 2])
    assert data.covariates.volts[0] == lb.Steps({0: 20, 4: 30})


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"start": [5, 0, 0, 2]}, "without gaps or overlaps"),
        ({"start": [3, 0, 0, 2]}, "without gaps or overlaps"),
        ({"event": [1, 0, 1, 1]}, "has a later episode"),
        ({"stop": [9, 0, 4, 5]}, "is not after start"),
        ({"id": ["b", None, "b", "c"]}, "id is missing"),
    ],
)
def test_a_broken_history_is_refused(change, words):
    with pytest.raises(lb.DataError, match=words):
        lb.LifetimeData.episodes(ROWS.assign(**change))


def test_a_profile_starts_at_zero():
    with pytest.raises(lb.DataError, match="starting at 0"):
        lb.Steps({5: 20})
