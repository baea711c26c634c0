import csv
import json
from contextlib import closing

import pytest

from autonomy.core.errors import InputError
from autonomy.scenario.sweep.findings import Findings
from autonomy.scenario.sweep.folder import Folder
from autonomy.scenario.sweep.goals import Grid
from autonomy.scenario.sweep.page import write_page
from autonomy.scenario.sweep.plan import make_plan
from autonomy.scenario.sweep.results import write_results
from autonomy.scenario.sweep.summary import MOST_PLOTTED, Summary
from autonomy.scenario.sweep.trial import Row, Trial

VERSION_1 = (
    '{"number": 0, "values": {"seed": 0}, "digest": 1, "shrinking": false, "outcome": "until", "ending": "", '
    '"failures": {}, "broken": {}, "metrics": {"time": 2.0}, "margins": {"collisions": 0.5}, "tree": "t.yaml", '
    '"parts": 2, "unreached": ["node a"], "seconds": 0.1}\n'
)
MACHINE = {
    "initial": "waiting",
    "states": {
        "waiting": {"do": {"wait": 0.1}},
        "driving": {"do": {"drive": {"speed": 0.1}}},
        "backing": {"do": {"drive": {"speed": -0.1}}},
    },
    "transitions": [
        {"from": "waiting", "to": "driving", "after": "success"},
        {"from": "driving", "to": "backing", "when": "time > 9"},
    ],
}


def test_a_journal_of_version_1_is_read_and_a_torn_line_is_run_again(write, tmp_path):
    write("sweep.json", json.dumps({"version": 1, "sweep": {"goal": "a"}, "build": {}}))
    write("runs.jsonl", VERSION_1 + VERSION_1.replace('"number": 0', '"number": 1')[:-20])
    with closing(Folder(tmp_path, {"goal": "a"}, ())) as folder:
        assert 1 not in folder and folder[0].margins == {"collisions": 0.5}
        folder.add(Row.unfinished(Trial(1, {}), "error", "why"))
        assert [row.passed for row in folder.rows()] == [True, False]
        with pytest.raises(InputError, match="another sweep is writing"):
            Folder(tmp_path, {"goal": "a"}, ())


def test_results_of_other_files_are_neither_mixed_in_nor_replaced(follower, write, tmp_path):
    Folder(tmp_path / "out", make_plan(file := follower()).identity(), ()).close()
    write("project/line.csv", "x,y\n0,0\n1,0\n3,0\n")
    with pytest.raises(InputError, match=r"not the same: line\.csv"):
        Folder(tmp_path / "out", make_plan(file).identity(), ())
    with pytest.raises(InputError, match="no sweep made"):
        Folder(write("mine/results.csv", "mine").parent, {}, ())


def test_the_summary_names_what_no_run_reached(follower, pursue):
    file = follower(tree={"root": {"state_machine": MACHINE}}, inputs={}, expect={})
    plan = make_plan(file, ["time_limit=0.05,0.3", "tree.root.state_machine.transitions.1.when=time > 8,time > 9"])
    node, transition = sorted(Summary(pursue(plan, Grid(plan))[1]).unreached["follower.yaml"])
    assert node.startswith("node") and "backing" in node and "driving → backing" in transition


def test_a_summary_stays_small_and_keeps_a_rare_failure():
    rows = (Row(n, {}, 0, False, "until", "", {"laps": "few"} if n == 4321 else {}) for n in range(5000))
    sample = Summary(rows).sample
    assert len(sample) == MOST_PLOTTED + 1 and 4321 in [row.number for row in sample] and sample[-1].number > 4900


def test_users_text_stays_text(follower, pursue, tmp_path):
    plan = make_plan(follower(time_limit=0.05), ['doc="=1+1","<script>$\\\\frac$</script>"', "inputs.speed=1,2"])
    answer, rows, _ = pursue(plan, Grid(plan))
    write_results(tmp_path / "results.csv", plan.axes, rows)
    assert next(csv.DictReader((tmp_path / "results.csv").read_text().splitlines()))["doc"] == "'=1+1"
    with closing(Folder(tmp_path / "page", {}, ())) as folder:
        write_page(plan, folder, Findings(answer.passed, answer.verdict, Summary(rows)))
    page = (tmp_path / "page/report.html").read_text(encoding="utf-8")
    assert "<script" not in page and "&lt;script&gt;" in page and "data:image/png" in page
