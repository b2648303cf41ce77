"""Continuous-time quantum error correction: simulate a code and its recovery, or find a better one.

The names in `__all__` are the public API. The subpackages are how the notebooks build it, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ctqec import moved

moved.install()

# Each name is imported on first use, which keeps `import ctqec` quick.
_HOMES = {
    "Lindblad": "model.noise",
    "RandomHamiltonian": "model.noise",
    "Channel": "model.noise",
    "QuantumBath": "model.baths",
    "IdenticalQubits": "model.identical",
    "Pulses": "model.fields",
    "ConstantField": "model.fields",
    "OneOverF": "model.fields",
    "SampledField": "model.fields",
    "Controls": "model.controls",
    "Design": "model.designs",
    "Curve": "model.results",
    "Result": "model.results",
    "evolve": "simulate.dynamics",
    "mean_infidelity": "simulate.dynamics",
    "logical_rate": "simulate.rates",
    "lifetimes": "simulate.lifetimes",
    "Lifetimes": "simulate.lifetimes",
    "channel_infidelity": "simulate.rates",
    "diamond_distance": "simulate.diamond",
    "explore": "show.widgets",
    "optimize": "search.optimize",
    "optimize_recovery": "search.optimize",
    "simplify": "simplification.simplify",
    "lower_bound": "bounds.lower",
    "patches": "search.patches",
    "sweep": "search.sweeps",
    "Calibration": "device.calibration",
    "read_calibration": "device.calibration",
    "Protocol": "laboratory.protocol",
    "protocol": "laboratory.protocol",
    "logical_noise": "laboratory.concatenation",
}

__all__ = [
    "Calibration",
    "Channel",
    "ConstantField",
    "Controls",
    "Curve",
    "Design",
    "IdenticalQubits",
    "Lifetimes",
    "Lindblad",
    "OneOverF",
    "Protocol",
    "Pulses",
    "QuantumBath",
    "RandomHamiltonian",
    "Result",
    "SampledField",
    "channel_infidelity",
    "codes",
    "diamond_distance",
    "evolve",
    "explore",
    "lifetimes",
    "logical_noise",
    "logical_rate",
    "lower_bound",
    "mean_infidelity",
    "optimize",
    "optimize_recovery",
    "patches",
    "protocol",
    "read_calibration",
    "simplify",
    "sweep",
]

if TYPE_CHECKING:
    from ctqec.bounds.lower import lower_bound
    from ctqec.device.calibration import Calibration, read_calibration
    from ctqec.laboratory.concatenation import logical_noise
    from ctqec.laboratory.protocol import Protocol, protocol
    from ctqec.model import codes
    from ctqec.model.baths import QuantumBath
    from ctqec.model.controls import Controls
    from ctqec.model.designs import Design
    from ctqec.model.fields import ConstantField, OneOverF, Pulses, SampledField
    from ctqec.model.identical import IdenticalQubits
    from ctqec.model.noise import Channel, Lindblad, RandomHamiltonian
    from ctqec.model.results import Curve, Result
    from ctqec.search.optimize import optimize, optimize_recovery
    from ctqec.search.patches import patches
    from ctqec.search.sweeps import sweep
    from ctqec.show.widgets import explore
    from ctqec.simplification.simplify import simplify
    from ctqec.simulate.diamond import diamond_distance
    from ctqec.simulate.dynamics import evolve, mean_infidelity
    from ctqec.simulate.lifetimes import Lifetimes, lifetimes
    from ctqec.simulate.rates import channel_infidelity, logical_rate

    __version__: str


def __getattr__(name: str) -> Any:
    if name == "codes":
        return import_module("ctqec.model.codes")
    if name == "__version__":
        return import_module("ctqec.model.files").VERSION
    if name in _HOMES:
        return getattr(import_module(f"ctqec.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'ctqec' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
