"""Each remedy in a question, when followed to the letter, gives the data that it describes."""

import re

import numpy as np
import pytest

from lifetime_bayes import DataError

INF = np.inf
_ARGUMENT = r"\w+=(?:'[^']*'|\[[^\]]*\]|\d+|True|False)"


def remedies(message):
    """Return each run of arguments that a message offers."""
    found = re.findall(rf"{_ARGUMENT}(?:, {_ARGUMENT})*", message)
    return [eval(f"dict({text})") for text in found]


def units(data):
    """Write rows as "entry|lower-upper<cutoff xcount", leaving out what is usual."""
    columns = zip(data.entry, data.lower, data.upper, data.cutoff, data.count, strict=True)
    return " ".join(
        f"{e:g}|" * bool(e)
        + f"{a:g}"
        + ("+" if b == INF else "" if a == b else f"-{b:g}")
        + f"<{c:g}" * bool(c < INF)
        + f"x{n}" * bool(n > 1)
        for e, a, b, c, n in columns
    )


@pytest.mark.parametrize(
    ("content", "readings"),
    [
        ("time,Censor\n5,1\n8,0", ["5+ 8", "5 8+", "5 8", "5 8"]),
        ("time,status\n5,2\n8,1", ["5 8+", "5+ 8"]),
        ("time,x\n5,1\n8,0", ["5 8+", "5+ 8", "5 8", "5 8"]),
        ("start,end\n1,5\n2,8", ["1-5 2-8", "1|5 2|8", "4 6"]),
        ("start,end,status\n1,5,F\n2,8,F", ["1-5 2-8", "1|5 2|8", "4 6"]),
        ("time,status,TrunTime\n5,F,5\n8,F,8", ["5|5 8|8", "5<5 8<8", "5 8", "5 8"]),
        ("hours,status,age at entry\n5,F,1\n8,S,2", ["1|5 2|8+", "5 8+", "5 8+"]),
        ("time,status,weight\n5,F,70\n8,S,82", ["5x70 8+x82", "5 8+", "5 8+"]),
        ("time,status,n\n5,F,1\n6,F,2\n8,S,3", ["5 6x2 8+x3", "5 6 8+", "5 6 8+"]),
        ("hours,n,failed\n4,39,0\n9,53,1", ["4+x39 9x53", "4+x39 0-9 9+x52", "4+ 9", "4+ 9"]),
        ("time,mode\n5,wear\n8,\n9,crack", ["5 8+ 9"]),
        ("time,mode\n5,wear\n8,end of test", ["5 8+"]),
        ("time,lower,upper,status\n5,4,6,F\n8,8,8,S", ["5 8+", "4-6 8+"]),
        (
            "hours,inspected,failed\n4,10,2\n9,7,3",
            ["0-4x2 4+x8 0-9x3 9+x4", "0-4x2 4+ 4-9x3 9+x4", "4x2 4+ 9x3 9+x4"],
        ),
        ("hours,inspected,failed\n4,10,2\n9,10,3", ["0-4x2 4+x8 0-9x3 9+x7", "0-4x2 4-9 9+x7"]),
    ],
)
def test_each_remedy_gives_its_reading(read, content, readings):
    with pytest.raises(DataError) as caught:
        read(content)
    assert [units(read(content, **x)) for x in remedies(str(caught.value))] == readings


def test_naming_the_failures_never_turns_a_bound_into_a_time(read):
    text = "lower,upper,event\n1,1,Left\n1,2,Interval\n3,3,Right\n4,4,Scrapped"
    with pytest.raises(DataError, match="failed="):
        read(text)
    for failed in (["Scrapped"], ["Left", "Interval", "Scrapped"]):
        assert units(read(text, failed=failed)) == "0-1 1-2 3+ 4"
    assert units(read("time,status\n5,left\n8,stayed", failed="left")) == "5 8+"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("lower,upper,status\n1,2,F\n3,9,S", "line 3: .*running at either"),
        ("lower,upper,status\n1,2,Left\n3,3,Right", "line 2: .*says failed by then"),
        ("lower,upper,status\n1,inf,F\n3,3,S", "line 2: .*says failed"),
        ("lower,upper,x\n*,*,1\n1,2,3", "line 2: both bounds"),
        ("time,status\n5,Interval\n6,Right", "line 2: .*only one time"),
        ("time,status\n5,Removed\n6,In service", "line 2: .*not a known code"),
        ('time\n"(0,5]"\n"(2,8]"', "two ways"),
        ("installed,removed\n2024-01-01,9999-12-31", "line 2: .*not yet.*until="),
        ("start,end\n45292,45352\n45300,", "Excel's numbers"),
        ("time,event,frequency\n" + "5,1,10\n6,0,20\n" * 3, "count='frequency'"),
        ("S,N,runout\n300,5000,no\n200,90000,yes\n250,7000,no", "time="),
        ("hours,inspected,failed\n4,3,5", "line 2: 5 failed, of only 3"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(DataError, match=message):
        read(content)
