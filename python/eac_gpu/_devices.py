"""The devices that a session can use."""

from dataclasses import dataclass

from . import _native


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
