"""A user's label is never taken for a formula."""

import csv
import re

import pandas as pd
import pytest

from lifetime_bayes.support.files import write_csv
from lifetime_bayes.support.tables import Table


@pytest.mark.parametrize(
    ("label", "written"),
    [
        ("=1+1", "'=1+1"),
        (" @a", "' @a"),
        ("a\r=1+1", "a\n'=1+1"),
        ("a\r\n+1", "a\n'+1"),
        ("a;=1+1", "a;'=1+1"),
        ("a\t-A1", "a\t'-A1"),
        ("a\rb", "a\nb"),
        ("k=2; x-ray", "k=2; x-ray"),
    ],
)
def test_csv(tmp_path, label, written):
    path = tmp_path / "table.csv"
    write_csv(pd.DataFrame({label: [-1.5]}, pd.Index([label], name="lot")), path)
    with path.open(newline="") as file:
        assert list(csv.reader(file)) == [["lot", written], [written, "-1.5"]]
    assert not re.search(r"^[=+@]", path.read_text(), re.M)


def test_every_shape_of_table_is_closed_to_mathjax():
    table = Table({"a": [1.0], "note": ["$x$"]})
    for shown in (table, table.T):
        assert shown._repr_html_().startswith('<div class="tex2jax_ignore mathjax_ignore">')
