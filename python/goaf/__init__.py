"""goaf simulates rock, concrete and soil that deform, crack and fall apart.

    results = goaf.run("sliding-block", set={"contact.friction": 20})
    results.history["travel"]

Everything is in SI units.
"""

from ._commands import check, fit, lab, resume, run
from ._errors import Fault, InputError, ModelWarning, SolutionError
from ._frames import Frame
from ._native import VERSION as __version__
from ._results import Results
from ._simulation import Simulation

__all__ = [
    "Fault",
    "Frame",
    "InputError",
    "ModelWarning",
    "Results",
    "Simulation",
    "SolutionError",
    "__version__",
    "check",
    "fit",
    "lab",
    "resume",
    "run",
]
