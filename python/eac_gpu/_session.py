"""Sessions. Each method is one call to the library, but for `map`, which makes one for a batch."""

from __future__ import annotations

import itertools
from collections import deque
from collections.abc import Generator, Iterable
from typing import TYPE_CHECKING, Any, Literal, NoReturn, TypeVar, overload

from . import _batches, _devices, _diagnostics, _native, _options, _sources, _values
from ._devices import Device
from ._diagnostics import Diagnostic, Error
from ._net import Net
from ._options import Options, Settings
from ._results import Result
from ._sources import Source, SourceLike

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

T = TypeVar("T")


class _Call:
    """A call that is under way. The library works on while Python does."""

    def __init__(self, handle: _native.CallHandle, decode: object) -> None:
        self._handle = handle
        self._decode = decode

    def take(self) -> list[Result]:
        """The next few results; none at the end."""
        if results := _native.take(self._handle, Result, self._decode):
            return results
        status, fields = _native.outcome(self._handle)
        if status == "cancelled":
            raise _closed()
        if status != "ok":
            raise Error(status, _diagnostics.from_fields(fields))
        if fields:
            _diagnostics.warn(_diagnostics.from_fields(fields))
        return []

    def cancel(self) -> None:
        # A traceback may keep this object for long, so the handle is dropped here.
        del self._handle

    def finish(self) -> list[Result]:
        try:
            return list(itertools.chain.from_iterable(iter(self.take, [])))
        finally:
            self.cancel()


def _closed() -> Error:
    return Error("usage", (Diagnostic("error", "the session is closed"),))


def _succeeded(result: Result) -> Result:
    if error := result.error:
        raise error
    if remarks := [each for each in result.diagnostics if each.severity == "warning"]:
        _diagnostics.warn(remarks)
    return result


class Session:
    """A device that stays open, and a set of definitions.

    `device` is as for the program's --device, and `language` as for its --lang; by default, that is
    EAC until a file's extension says otherwise. Threads may share a session, and take turns at it.
    """

    def __init__(
        self,
        device: str | int | Device = "auto",
        *,
        language: str | None = None,
        threads: int | None = None,
        **options: Unpack[Options],
    ) -> None:
        self._options = options
        self._language = language
        self._is_closed = False
        self._handle = _native.open_session()
        thread_count = _options.count("threads", threads, 2**32 - 1)
        settings = _options.settings(options, _native.NORMALIZE, threads=thread_count)
        selector = _devices.selector(device)
        if selector != "auto" or threads:
            self._start("use_device", settings, name=selector).finish()
        if language is not None:
            self.load(language=language)

    def load(self, *sources: SourceLike, language: str | None = None) -> None:
        """Add the definitions of texts or files, in place of any that have the same names.

        A str is a program's text, unless it is a file's name with a known extension. If this
        raises, nothing has changed. A definition that is refused raises only when it is used, and
        `check` finds them all. Another language drops the earlier definitions, with a warning.
        """
        read = tuple(map(_sources.read, sources))
        language = _sources.language_of(read) if language is None else language
        if language in ("elsa", ".lc"):
            raise ValueError("elsa proofs define nothing to evaluate; give them to check_proofs")
        self._start("add_definitions", self._settings({}), read, language).finish()

    def clear(self) -> None:
        """Forget every definition, and go back to the first language. The device stays open."""
        self._start("load", self._settings({}), name=self._language).finish()

    def definitions(self) -> list[str]:
        """The names that are defined."""
        return [each.term for each in self._start("list_definitions", self._settings({})).finish()]

    @overload
    def evaluate(
        self, term: str = ..., *, decode: Literal[False] = ..., **options: Unpack[Options]
    ) -> str: ...
    @overload
    def evaluate(self, term: str = ..., *, decode: type[T], **options: Unpack[Options]) -> T: ...
    @overload
    def evaluate(self, term: str = ..., *, decode: bool, **options: Unpack[Options]) -> Any: ...
    def evaluate(
        self, term: str | None = None, *, decode: object = False, **options: Unpack[Options]
    ) -> Any:
        """The normal form of a term, or else of `main`. Raises Error if there is none.

        With `decode`, it is a Python value: True takes any data, and a type such as int or
        list[bool] says which is wanted.
        """
        result = _succeeded(self._one(term, self._settings(options, decode=decode), decode))
        return result.text if decode is False else result.value

    def run(
        self, term: str | None = None, *, decode: bool | type = False, **options: Unpack[Options]
    ) -> Result:
        """As `evaluate`, but gives the whole Result, whether or not the term fails."""
        return self._one(term, self._settings(options, decode=decode), decode)

    def map(
        self,
        terms: Iterable[str],
        *,
        decode: bool | type = False,
        batch_size: int | None = None,
        **options: Unpack[Options],
    ) -> Generator[Result, None, None]:
        """Evaluate any number of terms, and yield a Result for each, in order.

        A term that fails spoils no other. This reads up to two batches ahead of its results; with
        batch_size=1 it reads none ahead, so that a term may depend on the result before it.
        """
        if isinstance(terms, str | bytes):
            raise TypeError("map takes an iterable of terms; for one term, use run or evaluate")
        settings = self._settings(options, decode=decode)
        most = _options.count("batch_size", batch_size) or _batches.MOST_TERMS
        return self._stream(_batches.Batches(terms, most), settings, decode)

    @overload
    def check(self, term: None = ..., **options: Unpack[Options]) -> list[Result]: ...
    @overload
    def check(self, term: str, **options: Unpack[Options]) -> Result: ...
    def check(self, term: str | None = None, **options: Unpack[Options]) -> Result | list[Result]:
        """A verdict on a term, or else one on each definition. Nothing is evaluated."""
        settings = self._settings(options, _native.CHECK)
        if term is None:
            return self._start("evaluate_definitions", settings).finish()
        return self._one(term, settings)

    def check_proofs(self, *sources: SourceLike, **options: Unpack[Options]) -> list[Result]:
        """A verdict on each of some elsa texts or files, which are checked side by side."""
        read = tuple(map(_sources.read, sources))
        return self._start("check_proofs", self._settings(options, _native.CHECK), read).finish()

    def type_of(self, term: str | None = None) -> str:
        """The type of an EA-TT term, or else of `main`."""
        return _succeeded(self._one(term, self._settings({}, _native.SHOW_TYPE))).text

    def net(self, term: str | None = None) -> Net:
        """The net of a term, or else of `main`, before it is reduced."""
        return Net(_succeeded(self._one(term, self._settings({}, _native.DRAW_NET))).text)

    def close(self) -> None:
        """Cancel any work, and give up the device. Any thread may call this."""
        self._is_closed = True
        _native.close_session(self._handle)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a session cannot be copied or pickled; make one in each process")

    def _settings(
        self, options: Options, action: int = _native.NORMALIZE, decode: object = False
    ) -> Settings:
        _values.check_wanted(decode)
        return _options.settings({**self._options, **options}, action, decode is not False)

    def _start(
        self,
        function: str,
        settings: Settings,
        inputs: tuple[str, ...] | tuple[Source, ...] = (),
        name: str | None = None,
        decode: object = False,
        resumable: bool = False,
    ) -> _Call:
        return _Call(
            _native.start(self._handle, function, name, inputs, settings, resumable), decode
        )

    def _one(self, term: str | None, settings: Settings, decode: object = False) -> Result:
        if term is None:
            call = self._start("evaluate_definitions", settings, name="main", decode=decode)
        elif isinstance(term, str):
            call = self._start("evaluate", settings, (term,), decode=decode)
        else:
            raise TypeError(f"a term must be a str, not {type(term).__name__}")
        return call.finish()[0]

    def _stream(
        self, batches: _batches.Batches, settings: Settings, decode: object
    ) -> Generator[Result, None, None]:
        started: deque[tuple[tuple[str, ...], _Call]] = deque()

        def start(batch: tuple[str, ...]) -> None:
            if batch:
                call = self._start("evaluate", settings, batch, decode=decode, resumable=True)
                started.append((batch, call))

        try:
            start(batches.next())
            while started:
                if batches.is_flowing and len(started) == 1:
                    start(batches.next())
                batch, call = started[0]
                done = 0
                while results := call.take():
                    done += len(results)
                    for result in results:
                        if self._is_closed:
                            raise _closed()
                        yield result
                started.popleft()
                call.cancel()
                if done < len(batch):
                    # It stopped while its results were not being taken. The rest come first.
                    start(batch[done:])
                    started.rotate()
                elif not started:
                    start(batches.next())
        finally:
            for _, call in reversed(started):
                call.cancel()
        if batches.failure:
            raise batches.failure


@overload
def evaluate(
    term: str,
    *,
    language: str | None = ...,
    device: str | int | Device = ...,
    decode: Literal[False] = ...,
    **options: Unpack[Options],
) -> str: ...
@overload
def evaluate(
    term: str,
    *,
    language: str | None = ...,
    device: str | int | Device = ...,
    decode: type[T],
    **options: Unpack[Options],
) -> T: ...
@overload
def evaluate(
    term: str,
    *,
    language: str | None = ...,
    device: str | int | Device = ...,
    decode: bool,
    **options: Unpack[Options],
) -> Any: ...
def evaluate(
    term: str,
    *,
    language: str | None = None,
    device: str | int | Device = "auto",
    decode: Any = False,
    **options: Unpack[Options],
) -> Any:
    """Session.evaluate in a session of its own. For many terms, Session.map is far faster."""
    with Session(device, language=language) as session:
        return session.evaluate(term, decode=decode, **options)
