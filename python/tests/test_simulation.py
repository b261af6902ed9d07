"""Stepping, progress and interruptions."""

import _thread
import gc
import os
import random
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

import goaf

# It takes hours, so only an interruption ends it.
ENDLESS = {"stage.slide.duration": 1e4, "contact.friction": 40}


def written(folder):
    files = [Path(folder, "history.csv"), *sorted(Path(folder).glob("frames/*.vtkhdf"))]
    return [file.read_bytes() for file in files], goaf.Results(folder).summary["state_hash"]


@pytest.mark.parametrize("name", [None, "staged-cantilever", "plane-failure", "terzaghi-column"])
def test_any_steps_give_the_bits_of_an_unbroken_run(name, bridge):
    scenario, lengths = name or bridge, random.Random(1)
    whole = goaf.run(scenario, out="whole").summary
    with goaf.Simulation(scenario, out="stepped") as simulation:
        while not simulation.finished:
            before, steps = simulation.steps, lengths.randrange(2 + whole["steps"] // 20)
            simulation.advance(steps=steps)
            assert simulation.steps == before + steps or simulation.finished
    assert written("stepped") == written("whole")
    assert (simulation.time, simulation.probes) == (whole["time"], whole["probes"])
    assert simulation.results.summary["status"] == "finished"


def test_probes_between_rows_follow_a_free_fall(column):
    falling = {**column, "solver": "explicit", "gravity": [0, -10], "stage": [{"name": "fall", "duration": 1}]}
    with goaf.Simulation(falling) as simulation:
        assert (simulation.stage, simulation.time, simulation.probes) == ("fall", 0, {"top": 0})
        simulation.advance(1013)
        assert simulation.probes["top"] == pytest.approx(-5 * simulation.time**2, rel=2e-3)


def test_one_that_is_left_early_resumes(bridge):
    with goaf.Simulation(bridge, out="left") as simulation:
        simulation.advance(777)
        with pytest.raises(goaf.InputError, match="in use"):
            goaf.resume("left")
    assert (simulation.results.summary["status"], simulation.finished) == ("stopped", False)
    with pytest.raises(ValueError, match="closed"):
        simulation.advance()
    with goaf.Simulation.resume("left") as simulation:
        assert simulation.steps == 777
        simulation.advance(10**9)
    goaf.run(bridge, out="whole")
    assert written("left") == written("whole")


def test_one_that_is_never_closed_keeps_its_work():
    simulation = goaf.Simulation("sliding-block", out="out")
    simulation.advance(3000)
    with pytest.raises(goaf.InputError, match=r"close\(\)"):
        goaf.Simulation("sliding-block", out="out", force=True)
    del simulation
    gc.collect()
    steps = goaf.Simulation.resume("out").steps
    assert steps == goaf.Results("out").summary["steps"] == 3000


@pytest.mark.skipif(sys.platform == "win32", reason="it reads the scenario from a named pipe")
def test_ctrl_c_before_it_has_meshed_leaves_earlier_results(column, bridge):
    earlier = goaf.run(column, out="out").summary
    os.mkfifo("slow.toml")
    heard = threading.Event()

    def interrupt(*_):
        heard.set()
        raise KeyboardInterrupt

    def feed():
        with open("slow.toml", "wb") as pipe:
            _thread.interrupt_main()
            heard.wait(60)
            time.sleep(0.5)
            pipe.write(bridge.read_bytes())

    threading.Thread(target=feed, daemon=True).start()
    handler = signal.signal(signal.SIGINT, interrupt)
    try:
        with pytest.raises(KeyboardInterrupt):
            goaf.run("slow.toml", out="out", force=True)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert goaf.Results("out").summary == earlier


def test_sigterm_stops_a_run_with_a_checkpoint():
    with pytest.raises(SystemExit, match="143"):
        goaf.run("sliding-block", set=ENDLESS, out="out", progress=lambda _: signal.raise_signal(signal.SIGTERM))
    assert goaf.Results("out").summary["status"] == "stopped"
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


@pytest.mark.filterwarnings("ignore:the energy error")
def test_a_failure_is_raised_by_the_step_that_meets_it(column):
    column["solver"] = "explicit"
    column["stage"][0] |= {"duration": 1, "launch": [{"on": "column", "velocity": [0, -5000]}]}
    with pytest.raises(goaf.SolutionError, match="inside out"), goaf.Simulation(column) as simulation:
        simulation.advance(10**6)
    assert simulation.results.summary["status"] == "failed"


def interrupting():
    return lambda _: signal.raise_signal(signal.SIGINT)


def test_ctrl_c_stops_a_run_with_a_checkpoint():
    with pytest.raises(KeyboardInterrupt) as caught:
        goaf.run("sliding-block", set=ENDLESS, out="out", progress=interrupting())
    assert "goaf.resume" in caught.value.__notes__[0]
    stopped = goaf.Results("out").summary
    assert stopped["status"] == "stopped" and stopped["steps"] > 0
    assert goaf.resume("out", max_steps=0).summary["state_hash"] == stopped["state_hash"]


def test_ctrl_c_leaves_a_simulation_open_and_saved():
    with goaf.Simulation("sliding-block", set=ENDLESS, out="out", progress=interrupting()) as simulation:
        with pytest.raises(KeyboardInterrupt):
            simulation.advance(10**12)
        steps = simulation.steps
        assert goaf.resume("out", out="copy", max_steps=0).summary["steps"] == steps > 0
        simulation.advance(1)
        assert simulation.steps == steps + 1


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a Unix signal")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_the_command_with_a_checkpoint(program, number):
    changes = [f"--set={key}={value}" for key, value in ENDLESS.items()]
    with subprocess.Popen([program, "run", "sliding-block", *changes], stderr=subprocess.PIPE, text=True) as process:
        assert "fragments" in process.stderr.readline()
        process.send_signal(number)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == 128 + number
    assert goaf.Results("results/sliding-block").summary["status"] == "stopped"


def test_another_thread_runs_python_while_a_run_solves():
    """With no progress to show, only a released GIL lets the other thread see the history grow, and end the run."""
    history = Path("out/history.csv")

    def watch():
        while not (history.exists() and history.read_bytes().count(b"\n") > 20):
            time.sleep(0.01)
        _thread.interrupt_main()

    threading.Thread(target=watch, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        goaf.run("sliding-block", {**ENDLESS, "output.history_every": 1000}, "out", max_wall=60, progress=False)
    assert goaf.Results("out").summary["timing"]["solve_seconds"] < 50


def test_progress_is_shown_unless_it_is_turned_off(capfd):
    goaf.run("sliding-block", set=ENDLESS, max_wall=1.5)
    assert " of 10000 s, 2 fragments\n" in capfd.readouterr().err
    goaf.run("sliding-block", set=ENDLESS, max_wall=0.6, progress=False, force=True)
    assert capfd.readouterr() == ("", "")
