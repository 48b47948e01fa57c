"""Reduce terms as interaction nets, on a GPU or on the host.

>>> import eac_gpu
>>> eac_gpu.evaluate("([x] x [y] y)")
'[a] a'

A Session keeps a device and definitions, and its `map` evaluates many terms at once.
"""

from . import _native
from ._devices import Device, list_devices
from ._diagnostics import DecodeError, Diagnostic, EacWarning, Error
from ._net import Net
from ._options import Options
from ._results import Result, Stats
from ._session import Session, evaluate

__version__ = _native.VERSION

__all__ = [
    "DecodeError",
    "Device",
    "Diagnostic",
    "EacWarning",
    "Error",
    "Net",
    "Options",
    "Result",
    "Session",
    "Stats",
    "evaluate",
    "list_devices",
]

# Tracebacks and pickles then name the package, and not its private modules.
for _name in __all__:
    globals()[_name].__module__ = __name__
