"""Each remedy in a question, when followed to the letter, gives the data that it describes."""

import re

import numpy as np
import pytest

from lifetime_bayes import DataError

INF = np.inf
KAPLAN_MEIER = ["0-5 5+x8 0-8x2 8+x6", "0-5 5-8x2 8+x6", "5 8x2 8+x6"]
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
        *[
            (f"time,mode\n5,wear\n8,{word}", ["5 8+"])
            for word in ("preventive", "still working", "in operation", "Susp.", "Run-outs", "DNF")
        ],
        ("time,mode\n5,suspension\n8,brakes\n9,Censored", ["5+ 8 9+"]),
        ("time,mode,outcome\n5,A,1\n8,B,0", ["5 8+", "5+ 8", "5 8", "5 8"]),
        ("time,mode,broke\n5,auto,yes\n8,manual,no", ["5 8+", "5+ 8", "5 8", "5 8"]),
        ("time,wheel\n5,F\n8,R", ["5 8+", "5 8", "5 8"]),
        ("months,status\n5,Left\n8,Working", ["5 8+"]),
        ("time,time2,event\n1,5,1\n2,8,1", ["1|5 2|8", "1-5 2-8", "1 2", "1 2"]),
        ("id,start,stop,event\na,0,5,1\na,5,8,0", ["5 5|8+"]),
        ("enter,time,event\n1,5,1\n2,8,0", ["1|5 2|8+", "5 8+", "5 8+"]),
        ("cycles,status,frequency\n5,F,1\n8,S,10", ["5 8+x10", "5 8+", "5 8+"]),
        ("time,failures\n5,2\n8,1", ["5x2 8", "5 8", "5 8"]),
        ("lower,upper,failed\n0,5,12\n5,8,30", ["0-5x12 5-8x30", "0-5 5-8", "0-5 5-8"]),
        ("time,failed,tested\n5,1,25\n8,0,30", ["0-5 5+x24 8+x30", "5 8+", "5 8+"]),
        ("time,n.risk,n.event,n.censor\n5,9,1,0\n8,8,2,6", KAPLAN_MEIER),
        ("Month,Shipped,Feb,Mar\nJan,20,3,", ["0-1x3 1+x17"]),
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


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("time,status,cutoff\n5,F,100\n8,S,200", "5 8+"),
        ("time,status,cutoff\n5,F,100\n8,S,inf", "5<100 8+"),
        ("time,status,cutoff (Hz)\n5,F,1000\n8,F,2000", "5 8"),
        ("time,failed,risk\n5,1,3\n8,0,2", "5 8+"),
        ("time,event,tested,passed\n5,1,30,4\n8,0,25,7", "5 8+"),
        ("time,event,sold,m1,m2\n5,1,300,1,0\n8,0,400,0,1", "5 8+"),
        ("cycles,status,T low,T high\n5,1,0,85\n8,0,20,125", "5 8+"),
        ("cycles,status,T lower,T upper\n5,1,0,85\n8,0,20,125", "5 8+"),
        ("duration,status,study time\n5,1,30\n8,0,40", "5 8+"),
        ("Time Failed (hr),Subset ID\n5,\n8,", "5 8"),
        ("Start,End,Freq\n30000,40000,2\n40000,*,9", "30000-40000x2 40000+x9"),
        ("Start,End\n0,5\n5,10\n10,", "0-5 5-10 10+"),
        ("installed,failed\n2024-01-01,2024-01-11", "10"),
        ("hours,tested,failed\n4,10,2\n9,20,0", "0-4x2 4+x8 9+x20"),
    ],
)
def test_tables_with_one_meaning_raise_no_question(read, content, expected):
    assert units(read(content)) == expected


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
        ("unit,start,end\na,1200,1900\nb,3400,\nc,560,2100", "three ways"),
        ("Start,End,Frequency (Hz)\n100,250,50\n300,700,60", "three ways"),
        ("x,c,died\n1.5,0,0\n2.5,1,1", "time="),
        ("time1,time2,status\n0,1,1\n0,1,0", "time="),
        ("Nf,T_low,T_high\n500,20,85\n800,20,125", "time="),
        ("Failures,Suspensions\n2,0\n1,3\n0,7", "time="),
        ("time,status,N\n5,1,0\n8,0,1\n9,1,2\n12,1,1", "count='N'"),
        ("time,cutoff,broke\n5,100,1\n8,100,0", "event='broke'"),
        ("time,Censor\n5,C\n8,U", "event='Censor' and, with failed="),
        ("time,Cause Code\n5,1\n8,9\n9,0", "mode='Cause Code'"),
        ("time,event,left_truncated\n5,1,1\n8,0,0", "but not where"),
        ("time,left_censored\n5,1\n8,0", "not exact"),
        ("hours,failed,survived\n4,0,39\n10,1,49", "numbers of survivors"),
        ("lower,upper,number failed,number censored\n0,5,2,1\n5,9,3,5", "numbers of survivors"),
        ("hours,count\n0-100,2\n100-200,3\n200-,10", "line 4: '200-' can be read two ways"),
        ("time,mode\n1,\n" + "".join(f"5,m{n}\n" for n in range(31)), "Write 'censored'"),
        ("hours,inspected,failed\n4,3,5", "line 2: 5 failed, of only 3"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(DataError, match=message):
        read(content)
