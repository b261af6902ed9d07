"""Reading results folders."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest

import goaf


def areas(frame, corners):
    x, y = (frame.points - frame["displacement"])[frame.cells[:, :corners]].T
    return 0.5 * (x * np.roll(y, -1, axis=0) - y * np.roll(x, -1, axis=0)).sum(axis=0)


@pytest.mark.parametrize(("form", "corners", "nodes"), [("T3", 3, 3), ("T6", 3, 6), ("Q4", 4, 4), ("Q8", 4, 8)])
def test_a_frame_has_the_mesh_and_hookes_law(column, form, corners, nodes):
    frame = goaf.run(column, set={"mesh.element": form}).frames[-1]
    assert frame.cells.shape[1] == nodes and areas(frame, corners).sum() == pytest.approx(4)
    assert frame.centres == pytest.approx(frame.points[frame.cells[:, :corners]].mean(axis=1))
    assert frame["stress"][:, 1] == pytest.approx(-1e6)
    meshed = frame.points - frame["displacement"]
    assert frame["displacement"][:, 1] == pytest.approx(-1e-3 * meshed[:, 1])
    with pytest.raises(KeyError, match="choose from .*stress"):
        frame["strain"]


def test_a_liner_is_among_the_lines_and_not_the_cells():
    results = goaf.run("lined-tunnel")
    frame = results.frames[-1]
    assert len(frame.cells) == len(frame["stress"]) == results.summary["elements"]
    assert len(frame.points) == len(frame["displacement"]) == frame.cells.max() + 1
    assert set(frame.lines["kind"]) == {"liner"}
    assert np.hypot(*(frame.lines["points"] - frame.lines["displacement"]).T) == pytest.approx(5, rel=0.01)
    # Einstein and Schwartz (1979).
    assert frame.lines["thrust"].min() == pytest.approx(-2.65e6, rel=0.03)
    assert set(results.tables["members"]["member"]) == {"lining"}


def test_frames_are_as_vtk_reads_them(bridge):
    reader = pytest.importorskip("vtkmodules.vtkIOHDF").vtkHDFReader()
    results = goaf.run(bridge)
    reader.SetFileName(str(max(results.path.glob("frames/*.vtkhdf"))))
    reader.Update()
    grid, frame = reader.GetOutput(), results.frames[-1]
    assert np.array_equal(np.asarray(memoryview(grid.GetPoints().GetData()))[:, :2], frame.points)
    assert np.array_equal(np.asarray(memoryview(grid.GetCellData().GetArray("stress"))), frame["stress"])
    assert np.array_equal(np.asarray(memoryview(grid.GetCells().GetConnectivityArray())), frame.cells.ravel())


def test_names_stay_text_and_lose_their_guard(column):
    column["stage"][0]["name"] = "2024"
    column["stage"].append({"name": '=a, "b"'})
    history = goaf.run(column).history
    assert (history["stage"][0], history["stage"][-1]) == ("2024", '=a, "b"')
    assert history["step"].dtype == np.int64 and history["top"][-1] == pytest.approx(-4e-3)


def test_every_released_folder_opens_whole(root):
    released = root / "tests/fixtures/format-1"
    folders = {path.parent for name in ["summary.json", "sweep.csv", "checkpoints"] for path in released.rglob(name)}
    frames = 0
    for folder in folders:
        results = goaf.Results(folder)
        for name, table in results.tables.items():
            header, *rows = csv.reader((folder / f"{name}.csv").read_text(encoding="utf-8").splitlines())
            assert list(table) == header and [len(values) for values in table.values()] == [len(rows)] * len(header)
            np.testing.assert_array_equal(table[header[-1]], [float(row[-1] or "nan") for row in rows])
        for frame in results.frames:
            assert len(frame["stress"]) == len(frame.cells) and frame.cells.max() < len(frame.points)
            frames += 1
    assert len(folders) > 25 and frames == len(list(released.rglob("frame_*.vtkhdf")))
    assert list(goaf.Results(released / "sweep").tables["sweep"]["status"][:2]) == ["finished", "stopped"]
    assert set(goaf.Results(released / "fit").tables) == {"angles", "measured", "oedometer"}


def test_results_do_not_turn_into_those_of_a_later_run(column):
    first = goaf.run(column, out="out")
    goaf.run(column, out="out", set={"material.stone.young": "2 GPa"}, force=True)
    assert first.history["top"][-1] == first.summary["probes"]["top"] == pytest.approx(-4e-3)
    with pytest.raises(goaf.InputError, match="replaced"):
        first.frames[-1]
    shutil.rmtree("out")
    assert first._repr_png_().startswith(b"\x89PNG")


def test_a_killed_run_has_its_whole_rows_and_says_why_it_has_no_summary(column):
    rows = len(goaf.run(column, out="out").history["time"])
    Path("out/summary.json").unlink()
    with open("out/history.csv", "a") as history:
        history.write("load,99,0.")
    results = goaf.Results("out")
    assert len(results.history["time"]) == rows
    with pytest.raises(goaf.InputError, match="goaf.resume"):
        _ = results.summary


def test_damage_is_named(column):
    with pytest.raises(goaf.InputError, match="holds no results"):
        goaf.Results("out")
    goaf.run(column, out="out")
    history, frame = Path("out/history.csv"), Path("out/frames/frame_000000.vtkhdf")
    history.write_text(history.read_text().replace(",", ";").replace(".", ","))
    frame.write_bytes(frame.read_bytes()[:-500])
    results = goaf.Results("out")
    with pytest.raises(goaf.InputError, match="history.csv"):
        _ = results.history
    with pytest.raises(goaf.InputError, match="frame_000000"):
        results.frames[0]
