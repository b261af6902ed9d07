"""Times goaf in turn with the yardstick, and with Akantu, OpenSees and XSLOPE where they are installed.

Usage: python tools/benchmark.py [--rounds N] [--earlier GOAF] [GROUP ...]

It needs cargo, a C compiler and a Unix, and Open MPI for `ranks`.
Each line is the median of the rounds, with the least and the most.
"""

import argparse
import importlib.util
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import workloads

ROOT = Path(__file__).resolve().parent.parent
BENCHES = ROOT / "benches"
Figures = Iterator[tuple[str, float]]
# A shared machine drifts over minutes, so a long run is timed in this many slices.
SLICES = 20
MPIRUN = ["mpirun", "--oversubscribe", "--bind-to", "none", "--allow-run-as-root"]
MPIRUN += ["--mca", "oob_tcp_if_include", "lo", "--mca", "btl_tcp_if_include", "lo"]
# Runs a command, and writes its peak memory in kB to a file that is named for its rank.
WITH_PEAK = """import os, resource, subprocess, sys
status = subprocess.run(sys.argv[1:], close_fds=False).returncode
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=open(os.environ["OMPI_COMM_WORLD_RANK"], "w"))
sys.exit(status)"""


@dataclass(frozen=True)
class Cost:
    """Of one run of goaf, in seconds and bytes."""

    elements: int
    steps: int
    setup: float
    solve: float
    wall: float
    memory: int
    profile: dict[str, float]
    serial_share: float

    @property
    def step(self) -> float:
        return self.solve / self.steps

    @property
    def nanoseconds(self) -> float:
        return 1e9 * self.step / self.elements


def last_json(*command: str | Path) -> Any:
    lines = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()
    return json.loads(next(line for line in reversed(lines) if line.startswith("{")))


class SlicedRun:
    """A built-in, without its frames, that is stopped and resumed so that other runs can take turns with it."""

    def __init__(self, goaf: Path, scenario: str, folder: Path, threads: int, ranks: int = 1) -> None:
        self.command: list[str | Path] = [*MPIRUN, "-n", str(ranks), goaf] if ranks > 1 else [goaf]
        self.folder, self.flags = folder, ["--quiet", "--profile", f"--threads={threads}"]
        self.call("run", scenario, f"--out={folder}", "--force", "--set=output.frames=0", "--max-steps=1")
        check = subprocess.run([goaf, "check", scenario, "--json"], check=True, capture_output=True, text=True)
        self.planned = int(json.loads(check.stdout)["steps"])
        self.elements = int(self.summary["elements"])

    def call(self, *arguments: str | Path) -> None:
        subprocess.run([*self.command, *arguments, *self.flags], check=True, stdout=subprocess.DEVNULL)
        self.summary = json.loads((self.folder / "summary.json").read_text())

    @property
    def seconds(self) -> float:
        return float(self.summary["timing"]["solve_seconds"])

    @property
    def steps(self) -> int:
        return int(self.summary["steps"])

    def advance(self, share: float) -> float:
        """Goes on to this share of its steps, and returns the seconds that it took."""
        before = self.seconds
        self.call("resume", self.folder, *([f"--max-steps={round(share * self.planned)}"] if share < 1 else []))
        return self.seconds - before


class Bench:
    def __init__(self, scratch: Path, goaf: Path, earlier: Path | None) -> None:
        self.scratch, self.binary, self.earlier, self.bare = scratch, goaf, earlier, scratch / "bare_step"
        flags = ["-O3", "-march=native", "-ffast-math"]
        subprocess.run(["cc", *flags, BENCHES / "bare_step.c", "-lm", "-o", self.bare], check=True)

    def yardstick(self, cells: int = 200) -> float:
        return float(last_json(self.bare, str(cells))["ns_per_element_step"])

    def goaf(self, scenario: str, threads: int = 1, binary: Path | None = None, sets: Sequence[str] = ()) -> Cost:
        """`scenario` is a built-in's name, or the text of a file."""
        if "\n" in scenario:
            (self.scratch / "workload.toml").write_text(scenario)
            scenario = "workload.toml"
        flags = ["--out=out", "--force", "--quiet", f"--threads={threads}", *(f"--set={own}" for own in sets)]
        command = [str(binary or self.binary), "run", scenario, *flags]
        started = time.perf_counter()
        process = subprocess.Popen([*command, "--profile"], cwd=self.scratch, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - started
        if status != 0:
            sys.exit(f"{' '.join(command)} failed")
        summary = json.loads((self.scratch / "out" / "summary.json").read_text())
        setup, solve = (summary["timing"][f"{part}_seconds"] for part in ("setup", "solve"))
        memory = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return Cost(
            summary["elements"],
            summary["steps"],
            setup,
            solve,
            wall,
            memory,
            dict(summary["profile"]),
            summary.get("serial_share", 1.0),
        )

    def between_yardsticks(self, scenario: str, cells: int = 200) -> tuple[Cost, float]:
        before = self.yardstick(cells)
        cost = self.goaf(scenario)
        return cost, cost.nanoseconds / statistics.mean([before, self.yardstick(cells)])


def block(bench: Bench) -> Figures:
    scenario = workloads.block(200, 5000)
    one, ratio = bench.between_yardsticks(scenario)
    two = bench.goaf(scenario, 2)
    yield "yardstick, ns", one.nanoseconds / ratio
    yield "intact block / yardstick", ratio
    yield "intact block, 1 thread / 2", one.solve / two.solve
    cores = os.cpu_count() or 1
    yield (
        "intact block, 8 threads a core / 1",
        bench.goaf(scenario, 8 * cores).solve / bench.goaf(scenario, cores).solve,
    )


def growth(name: str, small: Cost, large: Cost) -> Figures:
    yield f"10 x the {name}, time a step", large.step / small.step
    yield f"10 x the {name}, set-up", large.setup / small.setup
    yield f"10 x the {name}, memory", large.memory / small.memory


def million(bench: Bench) -> Figures:
    large, ratio = bench.between_yardsticks(workloads.block(1000, 200), 1000)
    yield "million elements / yardstick", ratio
    yield "million elements, bytes each", large.memory / large.elements
    yield from growth("elements", bench.goaf(workloads.block(316, 2000)), large)


def pile(bench: Bench) -> Figures:
    yield "pile / yardstick", bench.between_yardsticks(workloads.pile(50, 10_000))[1]
    yield from growth("bodies", *(bench.goaf(workloads.pile(wide, 2000)) for wide in (50, 500)))


def caving(bench: Bench) -> Figures:
    own = SlicedRun(bench.binary, "block-caving", bench.scratch / "own", 1)
    earlier = bench.earlier and SlicedRun(bench.earlier, "block-caving", bench.scratch / "earlier", 1)
    yardsticks, before = 0.0, bench.yardstick()
    for done in range(1, SLICES + 1):
        seconds, after = own.advance(done / SLICES), bench.yardstick()
        yardsticks += 1e9 * seconds / statistics.mean([before, after])
        before = after
        if earlier:
            earlier.advance(done / SLICES)
    yield "block-caving / yardstick", yardsticks / own.steps / own.elements
    yield "block-caving, ms a step", 1e3 * own.seconds / own.steps
    if earlier:
        yield "its step / the earlier goaf's", (own.seconds / own.steps) / (earlier.seconds / earlier.steps)


def cores(bench: Bench) -> Figures:
    ways = {"1 thread": (1, 1), "2 threads": (2, 1)} | ({"2 ranks": (1, 2)} if shutil.which("mpirun") else {})
    runs = {name: SlicedRun(bench.binary, "block-caving", bench.scratch / name, *way) for name, way in ways.items()}
    sent: defaultdict[str, float] = defaultdict(float)
    for done in range(1, SLICES + 1):
        for run in runs.values():
            run.advance(done / SLICES)
            for what, count in run.summary.get("exchange", {}).items():
                sent[what] += count / SLICES
    one = runs.pop("1 thread")
    for name, run in runs.items():
        yield f"block-caving, 1 thread / {name}", one.seconds / run.seconds
    for what, count in sent.items():
        yield f"  {what} between the ranks, a step", count


def ranks(bench: Bench) -> Figures:
    if shutil.which("mpirun"):
        alone = bench.goaf(workloads.block(1000, 200))
        run = [str(bench.binary), "run", "workload.toml", "--out=out", "--force", "--quiet", "--threads=1"]
        command = [*MPIRUN, "-n", "4", sys.executable, "-c", WITH_PEAK, *run, "--profile"]
        subprocess.run(command, cwd=bench.scratch, check=True, stdout=subprocess.DEVNULL)
        peaks = [1024 * int((bench.scratch / str(rank)).read_text()) for rank in range(4)]
        yield "million on 4 ranks, first's memory / 1", peaks[0] / alone.memory
        yield "  the most of the others' / 1", max(peaks[1:]) / alone.memory
        for what, count in json.loads((bench.scratch / "out" / "summary.json").read_text())["exchange"].items():
            yield f"  {what} between the ranks, a step", count


def profile(bench: Bench) -> Figures:
    whole = bench.goaf("block-caving", 2)
    yield "block-caving, wall seconds on 2", whole.wall
    if bench.earlier:
        earlier = bench.goaf("block-caving", 2, bench.earlier)
        yield "  its time / the earlier goaf's", whole.wall / earlier.wall
        yield "  its element-steps / the earlier's", whole.elements * whole.steps / (earlier.elements * earlier.steps)
    yield "block-caving, MB", whole.memory / 1e6
    yield "block-caving, % serial on 2", 100 * whole.serial_share
    for work, seconds in whole.profile.items():
        yield f"  {work}, %", 100 * seconds / sum(whole.profile.values())


def support(bench: Bench) -> Figures:
    sets = ["mesh.size=0.2", "stage.stand.duration=0.1"]
    one, two = (bench.goaf("bolted-tunnel", threads, sets=sets) for threads in (1, 2))
    yield "bolted-tunnel, speed-up on 2", one.solve / two.solve
    yield "  % serial on 2", 100 * two.serial_share
    if bench.earlier:
        yield (
            "  its time on 2 / the earlier goaf's",
            two.solve / bench.goaf("bolted-tunnel", 2, bench.earlier, sets).solve,
        )


def peers(bench: Bench) -> Figures:
    if importlib.util.find_spec("akantu"):
        own = bench.goaf(workloads.block(200, 2000)).nanoseconds
        for kind, case in [("explicit", "elastic"), ("cohesive", "intact")]:
            peer = last_json(sys.executable, BENCHES / f"akantu_{kind}.py", case, "400")
            yield f"Akantu {kind} / goaf", peer["ns_per_element_step"] / own
    if importlib.util.find_spec("openseespy"):
        own = bench.goaf((BENCHES / "footing.toml").read_text()).solve
        peer = last_json(sys.executable, BENCHES / "opensees_footing.py", "Mumps")
        yield "OpenSees footing / goaf", peer["seconds"] / own


def slope(bench: Bench) -> Figures:
    if importlib.util.find_spec("xslope"):
        peer = last_json(sys.executable, BENCHES / "xslope_slope.py")
        own = bench.goaf((BENCHES / "slope.toml").read_text())
        yield "XSLOPE's slope / goaf's whole run", peer["wall_seconds"] / own.wall
        yield "  its elements / goaf's", peer["elements"] / own.elements
        yield "  goaf's seconds", own.wall


GROUPS: dict[str, Callable[[Bench], Figures]] = {
    group.__name__: group for group in (block, million, pile, caving, cores, ranks, profile, support, peers, slope)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"of {', '.join(GROUPS)}; default: all")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--goaf", type=Path, help="a binary to time; default: build one")
    parser.add_argument("--earlier", type=Path, help="an earlier release, whose mine is timed beside this one's")
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(GROUPS):
        parser.error(f"there is no group {unknown.pop()}")
    if not arguments.goaf:
        features = ["--features=mpi"] if shutil.which("mpirun") else []
        subprocess.run(["cargo", "build", "--release", "--target-dir=target", *features], cwd=ROOT, check=True)
    with tempfile.TemporaryDirectory() as scratch:
        goaf = (arguments.goaf or ROOT / "target/release/goaf").resolve()
        bench = Bench(Path(scratch), goaf, arguments.earlier and arguments.earlier.resolve())
        for group in arguments.groups or GROUPS:
            rounds: defaultdict[str, list[float]] = defaultdict(list)
            for _ in range(arguments.rounds):
                for name, figure in GROUPS[group](bench):
                    rounds[name].append(figure)
            for name, figures in rounds.items():
                spread = f"({min(figures):.2f} to {max(figures):.2f})"
                print(f"{name:<38} {statistics.median(figures):8.2f}  {spread}", flush=True)
            if not rounds:
                print(f"{group}: none is installed")


if __name__ == "__main__":
    main()
