"""The Python package, as its users meet it."""

import doctest
import itertools
import os
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

import eac_gpu
import pytest
from eac_gpu import DecodeError, EacWarning, Error, Session

PROJECT = Path(__file__).resolve().parents[2]
EXAMPLES = PROJECT / "examples"
ENDLESS = "dup run = (~4000000000 (~4000000000 #{x} |x + 1|)) #(run 0)"


@pytest.fixture
def fmc():
    with Session("cpu", language="fmc") as session:
        yield session


def sums(numbers):
    return (f"|{n} + 1|" for n in numbers)


def test_the_manual_is_true(monkeypatch):
    monkeypatch.chdir(PROJECT)
    for page in "README.md", "docs/python.md":
        text = (PROJECT / page).read_text(encoding="utf-8").replace("```", "")
        examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
        outcome = doctest.DocTestRunner().run(examples)
        assert outcome.attempted and not outcome.failed


def test_an_error_has_its_place_and_hint():
    with pytest.raises(Error) as caught:
        eac_gpu.evaluate("[界]\n  [f] |f")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.status, error.file, error.line, error.column) == (
        "stratification",
        "<term>",
        2,
        8,
    )
    assert str(error).endswith(f"{error.message}\n  2 |   [f] |f\n    |        ^\n  {error.hint}")


def test_an_error_shows_no_control_characters():
    with pytest.raises(Error) as caught:
        eac_gpu.evaluate("[界] \x1b[2J")
    assert "| [界] \\x1b[2J\n    |      ^^^^" in str(caught.value)


@pytest.mark.parametrize(
    "mistake, advice",
    [
        (lambda: eac_gpu.evaluate(r"\x. x"), 'use language="lambda"'),
        (lambda: eac_gpu.evaluate("main = [x] x"), "give them to Session.load"),
        (lambda: eac_gpu.evaluate(r"(\x. x x) (\x. x x)", language="lambda"), "set max_steps"),
        (lambda: Session().evaluate(), "define it, or give a term"),
        (lambda: Session().type_of("[x] x"), "type_of does not apply"),
        (lambda: Session("gpu"), "from list_devices()"),
    ],
)
def test_advice_is_in_python_s_words(mistake, advice):
    with pytest.raises(Error) as caught:
        mistake()
    assert advice in str(caught.value)


def test_a_limit_names_its_option(fmc):
    with pytest.raises(Error, match="raise max_steps"):
        fmc.evaluate(ENDLESS, max_steps=1000)
    assert Session(language="fmc", timeout=0.01).run(ENDLESS).diagnostics[0].limit == "timeout"


@pytest.mark.parametrize(
    "mistake, kind",
    [
        (lambda: eac_gpu.evaluate(b"[x] x"), TypeError),
        (lambda: eac_gpu.evaluate("[x] x", steps=1), TypeError),
        (lambda: eac_gpu.evaluate("[x] x", decode=list[dict]), TypeError),
        (lambda: eac_gpu.evaluate("[x] x", language="lisp"), Error),
        (lambda: Session("cuda:99"), Error),
        (lambda: Session(max_memory="1G"), TypeError),
        (lambda: Session(max_steps=-1), ValueError),
        (lambda: Session(timeout=float("nan")), ValueError),
        (lambda: Session().map("[x] x"), TypeError),
        (lambda: Session().load(3), TypeError),
        (lambda: Session().load("missing.eac"), FileNotFoundError),
        (lambda: Session().load("a folder/missing.eac"), FileNotFoundError),
        (lambda: Session().load("terms.txt"), ValueError),
        (lambda: Session().load(EXAMPLES / "add.ac", EXAMPLES / "lists.eac"), ValueError),
        (lambda: Session().run("[x] x").value, ValueError),
        (lambda: Session().type_of("[x] x"), Error),
        (lambda: pickle.dumps(Session()), TypeError),
    ],
)
def test_a_mistake_raises(mistake, kind):
    with pytest.raises(kind):
        mistake()


def test_loads_add_up_and_a_failed_one_changes_nothing(fmc):
    fmc.load("def a: 1 def main: |a + 1|")
    fmc.load("def a: 2".encode("utf-16"))
    with pytest.raises(Error, match="<source>:1:8"):
        fmc.load("def a: )")
    assert (fmc.definitions(), fmc.evaluate()) == (["a", "main"], "3")
    with pytest.warns(EacWarning, match="another language") as caught:
        fmc.load(str(EXAMPLES / "booleans.eatt"))
    assert caught[0].filename == __file__
    assert fmc.type_of("yes") == "Bool"
    fmc.clear()
    assert (fmc.definitions(), fmc.evaluate("|1 + 1|")) == ([], "2")


def test_checks_give_verdicts():
    session = Session()
    session.load("good = [x] x bad = [x] (x x)")
    assert [(each.term, each.status) for each in session.check()] == [
        ("good", "ok"),
        ("bad", "stratification"),
    ]
    assert session.check("good", timeout=60) and not session.check("bad")
    right, wrong = session.check_proofs(EXAMPLES / "proofs.lc", "eval e : x =b> y")
    assert (right.text[:3], wrong.status) == ("OK ", "proof")


@pytest.mark.parametrize(
    "term, wanted, value",
    [
        ("-1", True, 2**32 - 1),
        ("~3", int, 3),
        ("[|1 < 2|, |2 < 1|]", tuple[bool, bool], (True, False)),
        ('[1, ["a, b]", "λ\n"]]', True, (1, ("a, b]", "λ\n"))),
        ('""', True, ""),
        ("[0x74786574, {c} dup c = c #{n} (c 0xFF222C22 n)]", bytes, b'","\xff'),
        ("{k} (k 1 {t f} t)", True, (1, True)),
        ("{t f} f", True, 0),
        ("{t f} f", bool, False),
        ("{t f} f", list, []),
        ("[~2, {t f} f]", tuple[int, bool], (2, False)),
        ("{c} dup c = c #{n} (c [1, 2] (c [3, 4] n))", True, [(1, 2), (3, 4)]),
        ("{c n} (c {t f} f {c n} n)", list[list[int]], [[]]),
    ],
)
def test_data_converts(fmc, term, wanted, value):
    assert repr(fmc.evaluate(term, decode=wanted)) == repr(value)


@pytest.mark.parametrize(
    "term, wanted",
    [
        ("{x} x", True),
        ("[1, {x} x]", True),
        ("{k} (k 1)", True),
        ("{k} (k 1 2 3)", True),
        ("{k} (k 1 k)", True),
        ("2", bool),
        ("[1, 2]", list),
        ("[1, 2]", tuple[int]),
        ('"a"', int),
    ],
)
def test_what_is_not_that_data_raises(term, wanted):
    language = "lam" if term.endswith("k)") else "fmc"
    with pytest.raises(DecodeError, match="is not"):
        eac_gpu.evaluate(term, language=language, decode=wanted)


def test_a_deep_value_converts(fmc):
    value, depth = fmc.evaluate("dup run = (~20000 #{x} [1, x]) #(run 7)", decode=True), 0
    while value != 7:
        (_, value), depth = value, depth + 1
    assert depth == 20000


def test_a_net_draws_itself(fmc, monkeypatch):
    net = fmc.net("{x} |x < 1|")
    assert "<" in "".join(ElementTree.fromstring(net._repr_svg_()).itertext())
    monkeypatch.setenv("PATH", "")
    assert net._repr_svg_() is None and "Graphviz" in repr(net)


@pytest.mark.parametrize("device", ["cpu", 0])
def test_map_keeps_order_and_a_failure_spoils_no_other(device):
    bad = {"(": "syntax", "": "syntax", "1\0": "syntax", "\ud800": "syntax", "x": "scope"}
    terms = [*sums(range(3000)), *bad, "// a comment\n|1\n+ 1|", "({x} x 5)"]
    with Session(device, language="fmc") as session:
        results = list(session.map(terms))
    assert [result.term for result in results] == terms
    assert [result.text for result in results if result] == [*map(str, range(1, 3001)), "2", "5"]
    assert {result.term: result.status for result in results if not result} == bad
    assert results[-1].device == eac_gpu.list_devices()[-1 if device == "cpu" else 0].label
    assert results[-1].stats.interactions > 0
    assert pickle.loads(pickle.dumps(results[3000])).error.column == 1


def test_map_streams_an_endless_iterable(fmc):
    numbers = itertools.count()
    results = itertools.islice(fmc.map(sums(numbers), decode=int), 5000)
    assert [result.value for result in results] == list(range(1, 5001))
    assert next(numbers) < 50000


def test_map_can_feed_on_its_results(fmc):
    seen = [0]
    for result in fmc.map(sums(seen[i] for i in range(10)), decode=int, batch_size=1):
        seen.append(result.value)
    assert seen == list(range(11))


@pytest.mark.parametrize("end, kind", [(map(int, "x"), ValueError), ([None, "1"], TypeError)])
def test_map_gives_the_results_before_an_exception(fmc, end, kind):
    texts = []
    with pytest.raises(kind):
        for result in fmc.map(itertools.chain(sums(range(100)), end)):
            texts.append(result.text)
    assert texts == [*map(str, range(1, 101))]


def test_large_results_are_not_lost_while_the_session_is_used_between_them():
    session, name = Session(language="lambda"), "x" * 1000
    session.load(f"long = {' '.join([name] * 200)}")
    for n, result in enumerate(session.map(f"f{n} (long)" for n in range(400))):
        assert result.text == f"{session.evaluate(f'f{n}')} ({' '.join([name] * 200)})"
    assert n == 399


def test_an_iterator_that_is_put_aside_holds_nothing_up(fmc):
    results = fmc.map(["1", "2", ENDLESS])
    assert [next(results).text, next(results).text, fmc.evaluate("3")] == ["1", "2", "3"]
    results.close()
    assert fmc.evaluate("4") == "4"


def test_closing_ends_an_iteration_and_another_thread_s_term(fmc):
    results = fmc.map(sums(itertools.count()))
    next(results)
    # The timer could not run if the lock were held.
    threading.Timer(0.05, fmc.close).start()
    for use in lambda: fmc.evaluate(ENDLESS), lambda: next(results), fmc.definitions:
        with pytest.raises(Error, match="closed"):
            use()


@pytest.mark.parametrize("work", [Session.evaluate, lambda s, term: list(s.map([term] * 9))])
def test_ctrl_c_cancels_and_the_session_lives_on(fmc, work):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.05, os.kill, [os.getpid(), signal.SIGINT]).start()
        work(fmc, ENDLESS)
    assert fmc.evaluate("|1 + 1|") == "2"


def test_threads_share_a_session(fmc):
    def total(n):
        return sum(each.value for each in fmc.map(sums(range(n)), decode=int)) + int(
            fmc.evaluate("1")
        )

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(total, range(60))) == [n * (n + 1) // 2 + 1 for n in range(60)]


def test_a_process_may_fork_and_exit_with_work_under_way():
    script = f"""if True:
        import eac_gpu, os
        session = eac_gpu.Session(language="fmc")
        results = session.map(["1", "2", {ENDLESS!r}])
        next(results), next(results)
        if os.fork():
            os.wait()
        else:
            try:
                session.evaluate("1")
            except RuntimeError:
                print(eac_gpu.evaluate("[x] x"))"""
    assert subprocess.check_output([sys.executable, "-c", script], timeout=120) == b"[a] a\n"


def test_a_child_does_not_wait_for_its_parent_s_driver():
    if not eac_gpu.list_devices()[0].label.startswith("opencl"):
        pytest.skip("the first device is not one of OpenCL's")
    script = """if True:
        import eac_gpu, os
        first, *_, host = eac_gpu.list_devices()
        if os.fork():
            os.wait()
        else:
            try:
                eac_gpu.Session(first)
            except RuntimeError:
                print(eac_gpu.evaluate("[x] x"), eac_gpu.evaluate("[x] x", device=host))"""
    assert subprocess.check_output([sys.executable, "-c", script], timeout=120) == b"[a] a [a] a\n"
