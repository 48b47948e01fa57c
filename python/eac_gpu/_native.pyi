from typing import NewType

from ._diagnostics import Fields
from ._results import Result

SessionHandle = NewType("SessionHandle", object)
CallHandle = NewType("CallHandle", object)

VERSION: str
NORMALIZE: int
NORMALIZE_BOXES: int
CHECK: int
SHOW_TYPE: int
DRAW_NET: int
CANONICAL: int
DECODE: int
TIMED: int

def open_session() -> SessionHandle: ...
def close_session(session: SessionHandle, /) -> None: ...

# Starts eac_FUNCTION on a thread of its own. Dropping the handle cancels it, and waits for it.
# The settings are the action, flags, max_memory, max_steps, max_output, timeout and threads.
# A resumable call may end well with only the first of its results.
def start(
    session: SessionHandle,
    function: str,
    name: str | None,
    inputs: tuple[str, ...] | tuple[tuple[bytes, bytes], ...],
    settings: tuple[int, int, int, int, int, float, int],
    is_resumable: bool,
    /,
) -> CallHandle: ...

# Waits for the next few results. Once there are none, `outcome` gives the call's status.
def take(call: CallHandle, type: type[Result], decode: object, /) -> list[Result]: ...
def outcome(call: CallHandle, /) -> tuple[str, tuple[Fields, ...]]: ...
def list_devices() -> list[tuple[str, str, str, bool, int, int]]: ...
def language_of(path: bytes, /) -> str | None: ...
