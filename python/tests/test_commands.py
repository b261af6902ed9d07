"""run, resume, check, lab and fit."""

import json
import math
import multiprocessing
import re
import shutil
import subprocess
import sys
import tomllib
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import goaf


def test_a_block_slides_as_far_as_newton_says():
    results = goaf.run("sliding-block", set={"contact.friction": np.float32(20)})
    travel = 9.81 * (0.5 - math.cos(math.radians(30)) * math.tan(math.radians(20))) / 2
    assert results.summary["probes"]["travel"] == pytest.approx(travel, rel=0.03)
    assert results.path == Path("results/sliding-block").absolute()


def test_a_path_and_a_dict_give_the_bits_of_the_command(bridge, command):
    assert command("run", bridge, "--out", "own", "--set", "contact.friction=22").returncode == 0
    for name, scenario in {"path": bridge, "dict": tomllib.loads(bridge.read_text(encoding="utf-8"))}.items():
        results = goaf.run(scenario, set={"contact.friction": 22}, out=name)
        assert results.summary["state_hash"] == goaf.Results("own").summary["state_hash"]
        assert Path(name, "history.csv").read_bytes() == Path("own/history.csv").read_bytes()


def test_set_takes_units_arrays_and_tables(column):
    changes = {
        "material.stone.young": "2 GPa",
        "region.column.rectangle": np.array([0, 0, 1, 3.0]),
        "probe.middle": {"at": (0.5, 1.5), "read": "uy"},
        "title": 'A "quoted"\\ name',
    }
    summary = goaf.run(column, set=changes).summary
    assert summary["probes"] == pytest.approx({"top": -1.5e-3, "middle": -0.75e-3})
    assert summary["title"] == changes["title"]


def test_a_stopped_run_resumes_and_branches_to_the_same_bits(bridge):
    whole = goaf.run(bridge, out="whole").summary
    assert goaf.run(bridge, out="part", max_steps=whole["steps"] // 2).summary["status"] == "stopped"
    assert goaf.resume("part", out="branch").summary["state_hash"] == whole["state_hash"]
    assert goaf.resume("part").summary["state_hash"] == whole["state_hash"]
    assert goaf.resume("part", set={"stage.fall.duration": 0.11}).summary["time"] == pytest.approx(0.13)


def test_resume_takes_what_run_took_or_gave(column, bridge):
    column["stage"][0]["steps"] = 3
    for scenario in ["sliding-block", bridge, column]:
        stopped = goaf.run(scenario, max_steps=0)
        assert goaf.resume(scenario, max_steps=1).summary["steps"] == 1
        assert goaf.resume(stopped, max_steps=2).summary["steps"] == 2


def test_check_gives_the_figures_and_a_picture(column):
    assert goaf.check(column, picture="mesh.png")["area"] == pytest.approx(4)
    assert Path("mesh.png").read_bytes().startswith(b"\x89PNG")
    assert not Path("results").exists()


def test_check_reads_a_drawing_as_the_command_does(root, command):
    drawing = root / "examples/slope.dxf"
    assert goaf.check(drawing) == json.loads(command("check", drawing, "--json").stdout)


def test_a_triaxial_test_peaks_by_coulomb_and_a_fit_finds_its_friction():
    tests = {
        "format": 1,
        "material": {"sand": {"model": "mohr-coulomb", "young": 4e7, "poisson": 0.25, "cohesion": 0, "friction": 30}},
        "test": [{"name": "one", "material": "sand", "kind": "triaxial", "confining": 1e5, "axial_strain": 0.02}],
    }
    table = goaf.lab(tests, out="lab").tables["one"]
    assert table["q"].max() == pytest.approx(2e5)

    rows = [f"{strain},{min(4e7 * strain, 2e5)}" for strain in np.linspace(0, 0.02, 21)]
    Path("measured.csv").write_text("\n".join(["axial_strain (-),q (Pa)", *rows, ""]))
    del tests["test"][0]["axial_strain"]
    changes = {"test.one.data": Path("measured.csv"), "material.sand.friction": 36}
    results = goaf.fit({**tests, "fit": {"free": ["material.sand.friction"]}}, set=changes, out="fit")
    assert results.summary["parameters"]["material.sand.friction"] == pytest.approx(30, abs=0.01)
    assert results._repr_png_().startswith(b"\x89PNG")


def test_results_stay_where_they_began_if_the_working_folder_changes(column, monkeypatch):
    Path("elsewhere").mkdir()
    with goaf.Simulation(column, out="out") as simulation:
        monkeypatch.chdir("elsewhere")
        simulation.advance(1000)
    assert Path("../out/summary.json").exists() and not Path("out").exists()


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods() if sys.platform == "linux" else ["spawn"])
def test_other_processes_run_after_this_one_has(method, bridge):
    own = goaf.run(bridge, out="own", set={"mesh.size": 0.08}, max_steps=200)
    pool = ProcessPoolExecutor(1, multiprocessing.get_context(method))
    try:
        other = pool.submit(goaf.run, bridge, {"mesh.size": 0.08}, Path("other").absolute(), max_steps=200).result(60)
        assert pool.submit(goaf.resume, other.path, max_steps=210).result(60).summary["steps"] == 210
        assert isinstance(pool.submit(goaf.run, "no-such-scenario").exception(60), goaf.InputError)
    finally:
        for process in multiprocessing.active_children():
            process.kill()
    assert other.summary["state_hash"] == own.summary["state_hash"]
    assert np.array_equal(other.history["sag"], own.history["sag"])


def test_the_command_has_its_exit_codes_and_the_packages_version(command):
    assert command("--version").stdout == f"goaf {goaf.__version__}\n"
    refused = command("run", "sliding-blok")
    assert refused.returncode == 2 and "sliding-block" in refused.stderr and "Traceback" not in refused.stderr


def test_the_example_finds_a_friction_that_gives_the_reading(root):
    pytest.importorskip("scipy")
    shutil.copy(root / "examples/back_analysis.py", ".")
    output = subprocess.check_output([sys.executable, "back_analysis.py", "19.6"], text=True)
    friction = float(re.search(r"friction is ([\d.]+) degrees", output)[1])
    again = f"import back_analysis; back_analysis.convergence({friction}, 'again')"
    closure = subprocess.check_output([sys.executable, "-c", again], text=True).split()[-2]
    assert float(closure) == pytest.approx(19.6, abs=0.02)
