"""Continuous-time quantum error correction: simulate a code and its recovery, or find a better one.

The names in `__all__` are the public API. The subpackages are how the notebooks build it, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# Each name is imported on first use, which keeps `import ctqec` quick.
_HOMES = {
    "Lindblad": "core.noise",
    "RandomHamiltonian": "core.noise",
    "Channel": "core.noise",
    "Pulses": "core.fields",
    "ConstantField": "core.fields",
    "OneOverF": "core.fields",
    "SampledField": "core.fields",
    "Design": "core.designs",
    "Curve": "core.results",
    "Result": "core.results",
    "evolve": "core.dynamics",
    "logical_rate": "core.rates",
    "channel_infidelity": "core.rates",
    "diamond_distance": "core.diamond",
    "explore": "core.widgets",
    "optimize": "search.optimize",
    "optimize_recovery": "search.optimize",
    "patches": "search.patches",
    "sweep": "search.sweeps",
    "Calibration": "device.calibration",
    "read_calibration": "device.calibration",
    "Protocol": "device.protocol",
    "protocol": "device.protocol",
    "logical_noise": "device.concatenation",
}

__all__ = [
    "Calibration",
    "Channel",
    "ConstantField",
    "Curve",
    "Design",
    "Lindblad",
    "OneOverF",
    "Protocol",
    "Pulses",
    "RandomHamiltonian",
    "Result",
    "SampledField",
    "channel_infidelity",
    "codes",
    "diamond_distance",
    "evolve",
    "explore",
    "logical_noise",
    "logical_rate",
    "optimize",
    "optimize_recovery",
    "patches",
    "protocol",
    "read_calibration",
    "sweep",
]

if TYPE_CHECKING:
    from ctqec.core import codes
    from ctqec.core.designs import Design
    from ctqec.core.diamond import diamond_distance
    from ctqec.core.dynamics import evolve
    from ctqec.core.fields import ConstantField, OneOverF, Pulses, SampledField
    from ctqec.core.noise import Channel, Lindblad, RandomHamiltonian
    from ctqec.core.rates import channel_infidelity, logical_rate
    from ctqec.core.results import Curve, Result
    from ctqec.core.widgets import explore
    from ctqec.device.calibration import Calibration, read_calibration
    from ctqec.device.concatenation import logical_noise
    from ctqec.device.protocol import Protocol, protocol
    from ctqec.search.optimize import optimize, optimize_recovery
    from ctqec.search.patches import patches
    from ctqec.search.sweeps import sweep


def __getattr__(name: str) -> Any:
    if name == "codes":
        return import_module("ctqec.core.codes")
    if name in _HOMES:
        return getattr(import_module(f"ctqec.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'ctqec' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
