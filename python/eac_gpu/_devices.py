"""The devices that a session can use."""

import contextlib
import ctypes
import os
from dataclasses import dataclass

from . import _native

_has_inherited_opencl = False


@dataclass(frozen=True)
class Device:
    """`label` is what Session takes, `driver` is a version, and `memory` is in bytes."""

    label: str
    name: str
    driver: str
    is_gpu: bool
    compute_units: int
    memory: int


def list_devices() -> list[Device]:
    """GPUs first, then other OpenCL devices, then "cpu"."""
    return [Device(*fields) for fields in _native.list_devices()]


def _after_fork() -> None:
    """A child has none of its parent's driver's threads, and would wait for them for ever."""
    global _has_inherited_opencl
    with contextlib.suppress(OSError):
        _has_inherited_opencl = bool(ctypes.CDLL("libOpenCL.so.1", os.RTLD_NOLOAD))


os.register_at_fork(after_in_child=_after_fork)


def selector(device: str | int | Device) -> str:
    """What eac_use_device is to be given."""
    name = device.label if isinstance(device, Device) else str(device)
    if _has_inherited_opencl and name == "auto":
        return "cpu"
    if _has_inherited_opencl and not name.startswith(("cpu", "cuda:")):
        raise RuntimeError(
            "OpenCL was loaded before this process was forked, and cannot be used in it;"
            ' use multiprocessing.get_context("spawn"), or device="cpu"'
        )
    if name not in ("auto", "cpu"):
        # PoCL would compile each kernel a second time for its group size, and gain nothing.
        os.environ.setdefault("POCL_WORK_GROUP_SPECIALIZATION", "0")
    return name
