"""Finds the friction of a fault from the convergence of a tunnel that cuts it.

Usage: python examples/back_analysis.py [MILLIMETRES]

The ground and the default reading are assumed, for the sake of the example.
"""

import sys
import tempfile

from scipy.optimize import brentq

import goaf

STRESS = ["-10 MPa", "-20 MPa", "-10 MPa"]
TUNNEL = {
    "format": 1,
    "title": "A fault in the roof of a tunnel",
    "solver": "implicit",
    "mesh": {"element": "T6", "size": 12},
    "material": {"rock": {"model": "elastic", "density": 2600, "young": "10 GPa", "poisson": 0.25}},
    "region": [
        {"name": "ground", "rectangle": [-50, -50, 50, 50], "material": "rock", "initial_stress": STRESS},
        {"name": "near", "circle": [0, 0, 9], "material": "rock", "initial_stress": STRESS, "size": 1.5},
        {"name": "tunnel", "circle": [0, 0, 3], "size": 0.6},
    ],
    "joint": [{"name": "fault", "from": [-15, -7], "to": [13, 12.6], "normal_stiffness": "50 GPa/m"}],
    "stage": [{"name": "dig", "steps": 5, "fix": [{"on": "ground.boundary"}]}],
    "probe": {"crown": {"at": [0, 3], "read": "uy"}, "floor": {"at": [0, -3], "read": "uy"}},
    "output": {"frames": 1, "window": [-12, -9, 12, 12]},
}
# In degrees. With less friction, the fault would have slipped before the tunnel came.
LEAST, MOST = 20, 45


def convergence(friction: float, folder: str) -> float:
    """From crown to floor, in millimetres."""
    results = goaf.run(TUNNEL, set={"joint.fault.friction": friction}, out=folder, force=True, progress=False)
    probes = results.summary["probes"]
    closure = 1e3 * float(probes["floor"] - probes["crown"])
    print(f"{friction:5.2f} degrees: {closure:.3f} mm")
    return closure


def main() -> None:
    measured = float(sys.argv[1]) if len(sys.argv) > 1 else 20.0
    with tempfile.TemporaryDirectory() as folder:
        most, least = convergence(LEAST, folder), convergence(MOST, folder)
        if not least < measured < most:
            sys.exit(f"No friction gives {measured} mm: the fault explains {least:.1f} to {most:.1f} mm.")
        friction = brentq(lambda trial: convergence(trial, folder) - measured, LEAST, MOST, xtol=0.05)
    print(f"The fault's friction is {friction:.1f} degrees.")


if __name__ == "__main__":
    main()
