"""Saved policies in format 3. Users keep such files, so this text never changes."""

import pytest
from cases import FALLING

from fpopt import DecisionTable, InputError, LevelTable, replay

POLICY = """\
format,start,end,action,from_position,to_position,level,min_order,pack_size
3,-1.0,-1.0,first_instalment,,0,5,4,2
3,0.0,2.0,order,-3,1,2,4,2
3,2.0,2.0,order,,3,9,4,2
3,2.0,3.0,wait,,,,4,2
3,3.0,6.0,dispose,8,,7,4,2
3,6.0,10.0,switch,,4,,4,2
"""
PROBLEM = FALLING.replace(
    lead_time=1, last_order_time=2, fallback_cost=5, early_disposal=True, switch_cost=2
)


def loaded(text, folder):
    (folder / "policy.csv").write_bytes(text.encode())
    return LevelTable.load(folder / "policy.csv")


def test_a_stored_table_of_decisions_opens_whole(tmp_path):
    policy = loaded(POLICY, tmp_path)
    assert policy == DecisionTable.load(tmp_path / "policy.csv")
    assert policy.to_csv() == POLICY
    log = replay(PROBLEM, policy, [1, 1.5, 7], sizes=[5, 2, 3]).to_frame()
    taken = log[log.event.isin(["order", "disposal", "switch"])]
    assert taken[["time", "event", "quantity"]].to_numpy().tolist() == [
        [-1, "order", 6],
        [1, "order", 4],
        [2, "order", 6],
        [3, "disposal", 2],
        [7, "switch", 4],
    ]


def test_it_opens_as_a_spreadsheet_saves_it(tmp_path):
    text = '\ufeff"sep=;"\r\n' + POLICY.replace(",", ";").replace(".", ",").replace("\n", "\r\n")
    assert loaded(text.replace("from_position", "From Position"), tmp_path).to_csv() == POLICY


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("3,0.0", "4,0.0", "reads format 3"),
        ("dispose,8,,7", "dispose,8,,9", "level on line 6"),
        ("order,,3,9", "order,,30,9", "level on line 4"),
        ("switch", "swap", "action on line 7"),
        ("3,2.0,3.0,wait,,,", "3,1.0,3.0,order,,1,9", "overlaps"),
        ("3,2.0,3.0,wait,,,", "3,0.0,2.0,order,,-2,9", "run into"),
        ("wait,,,,4,2", "wait,,,,4,4", "pack_size has several values"),
    ],
)
def test_a_faulty_line_is_named(old, new, words, tmp_path):
    with pytest.raises(InputError, match=words):
        loaded(POLICY.replace(old, new), tmp_path)
