"""Bad input, failed solutions and warnings."""

import math
import pickle
from pathlib import Path

import pytest

import goaf


def test_an_error_carries_its_file_line_and_cure(bridge):
    lines = bridge.read_text(encoding="utf-8").replace("poisson", "poison").replace('"fall"', "3").splitlines()
    Path("slip.toml").write_text("\n".join(lines), encoding="utf-8")
    with pytest.raises(goaf.InputError) as caught:
        goaf.run("slip.toml")
    error = pickle.loads(pickle.dumps(caught.value))
    (slip,) = [fault for fault in error.faults if "`poison`" in fault.cause]
    assert (slip.file, slip.line) == ("slip.toml", 1 + lines.index("poison = 0.2"))
    assert "poisson" in slip.cure and f"slip.toml:{slip.line}" in str(error)
    assert (error.file, error.line, error.cause, error.cure) == error.faults[0]
    assert error.faults[-1].line == 1 + lines.index("name = 3")
    assert not Path("results").exists()


def test_earlier_results_are_kept_and_the_cure_is_in_python(column):
    goaf.run(column)
    with pytest.raises(goaf.InputError, match="already holds results") as caught:
        goaf.run(column, set={"material.stone.young": "2 GPa"})
    assert "force=True" in caught.value.cure and "--" not in caught.value.cure
    assert goaf.Results("results/scenario").summary["probes"]["top"] == pytest.approx(-4e-3)
    halved = goaf.run(column, set={"material.stone.young": "2 GPa"}, force=True)
    assert halved.summary["probes"]["top"] == pytest.approx(-2e-3)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"set": {"mesh.size": None}}, "`mesh.size` is None"),
        ({"set": {"gravity": [0, math.nan]}}, "`gravity.2` is nan"),
        ({"set": {"seed": 10**30}}, "`seed` is"),
        ({"set": {"mesh.sise": 1}}, "did you mean `size`"),
        ({"set": ["mesh.size=1"]}, "not a dict"),
        ({"threads": 0}, "from 1"),
        ({"max_steps": -1}, "from 0"),
        ({"max_steps": 2.5}, "whole number"),
        ({"max_wall": "1h"}, "seconds"),
        ({"max_wall": math.nan}, "seconds"),
    ],
)
def test_a_bad_argument_is_named_before_anything_is_written(column, arguments, words):
    with pytest.raises(goaf.InputError, match=words):
        goaf.run(column, **arguments)
    assert not Path("results").exists()


def test_a_failed_solution_says_where_and_keeps_its_results(column):
    del column["stage"][0]["fix"]
    column["solver"], column["stage"][0]["duration"] = "explicit", 1
    column["stage"][0]["pressure"][0]["value"] = 1e30
    with pytest.raises(goaf.SolutionError, match="stage `load`") as caught:
        goaf.run(column)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.results.summary["status"] == "failed" and "units" in error.cure
    assert error.results.history["step"][0] == 0


def test_a_warning_comes_once_from_the_callers_line(column):
    with pytest.warns(goaf.ModelWarning, match="young") as caught:
        goaf.run(column, set={"material.stone.young": 30, "stage.load.pressure.1.value": 0.01})
    assert [warning.filename for warning in caught] == [__file__]


def test_a_nested_dict_that_loses_keys_is_warned_of():
    with pytest.warns(goaf.ModelWarning, match="loses its `release`"):
        goaf.check("sliding-block", set={"stage.slide": {"duration": 0.5}})


def test_a_warning_that_is_made_an_error_leaves_the_folder_free(column):
    with pytest.raises(goaf.ModelWarning) as held:
        goaf.run(column, set={"material.stone.young": 30})
    assert goaf.run(column, force=True).summary["status"] == "finished", held
