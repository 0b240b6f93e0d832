"""The studies' machinery, and a sample of their committed results against today's code."""

import numpy as np
import pandas as pd
import pytest

from studies.assumptions import TOLERANCE
from studies.catalogue import STUDIES
from studies.study import Study, read

# One long case each
SLOW = {"table-3-2", "table-3-3", "table-3-4", "readings", "checks", "checks-learning"}
SAMPLES = {"convergence": 1, "assumptions": 3, "settings": 1, "open-questions": 1, "baselines": 1}
SAMPLES |= {"options": 1, "claim": 2}


@pytest.mark.parametrize("name", [name for name in STUDIES if name not in SLOW])
def test_committed_results_are_not_stale(name):
    study, committed = STUDIES[name], read(name)
    cases = study.cases()
    assert committed.case.nunique() == len(cases)
    sample = np.linspace(0, len(cases) - 1, SAMPLES.get(name, 8)).astype(int)
    for index in set(sample.tolist()):
        fresh = pd.DataFrame(study.measure(cases[index])).select_dtypes("number")
        saved = committed.loc[committed.case == index, fresh.columns].to_numpy(float)
        assert fresh.to_numpy(float) == pytest.approx(saved, rel=1e-3, abs=1e-10, nan_ok=True)


def test_more_knowledge_never_costs_more():
    case = {"base": "slow", "demand_size": 2, "demand_uncertainty": 0.5}
    (costs,) = STUDIES["assumptions"].measure(case)
    assert costs["informed"] < costs["optimum"] < costs["uncounted"] * (1 + TOLERANCE)


def test_an_interrupted_study_resumes(tmp_path):
    measured = []

    def square(case):
        measured.append(case["x"])
        if measured == [0, 1, 2]:
            raise KeyboardInterrupt
        return [{"square": case["x"] ** 2}]

    study = Study("squares", lambda: [{"x": x} for x in range(4)], square, seed=5)
    with pytest.raises(KeyboardInterrupt):
        study.run(1, tmp_path, tmp_path)
    assert not (tmp_path / "squares.csv").exists()
    with next(tmp_path.glob("*.jsonl")).open("a") as checkpoint:
        checkpoint.write('[{"squ')
    study.run(1, tmp_path, tmp_path)
    assert measured == [0, 1, 2, 2, 3]
    assert read("squares", tmp_path).square.tolist() == [0, 1, 4, 9]
    assert (tmp_path / "squares.csv").read_text().startswith("# seed: 5\n# Python")
