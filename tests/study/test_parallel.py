"""simulate on processes and on a local Dask cluster, with functions defined in a notebook."""

import sys
import textwrap

import pytest
from jupyter_client.manager import start_new_kernel

SET_UP = """
import os, signal, threading, time, warnings
import joblib
from pandas.testing import assert_frame_equal
from mcteach.study.simulation import simulate

size, kernel = 10, os.getpid()

def generate(rng):
    return rng.normal(size=size)

def fragile(x):
    x.sort()
    return {"estimate": 1 / int(x[-1] < 2), "positive": x[5] > 0}

methods = {"fragile": fragile, "first": lambda x: {"estimate": x[0]}}
serial = simulate(generate, methods, 500, rng=1)
assert 0 < serial["error"].count() < 500

def ran_elsewhere(**options):
    where = simulate(generate, {"a": lambda x: {"pid": os.getpid()}}, 10, rng=1, **options)
    return kernel not in set(where["pid"])

def stop_early(stop, **options):
    '''Call stop() in replicate 300 of a long study, and check what is kept.'''
    mark = serial["estimate"][601]

    def first(x):
        time.sleep(0.002)
        if x[0] == mark:
            time.sleep(0.2)
            stop()
        return {"estimate": x[0]}

    with warnings.catch_warnings(record=True) as caught:
        table = simulate(generate, methods | {"first": first}, 20_000, rng=1, **options)
    kept = table["replicate"].unique()
    assert table.attrs["interrupted"] and 0 < len(kept) < 20_000
    whole = simulate(generate, methods, 20_000, rng=1, replicates=kept)
    assert_frame_equal(table, whole, check_exact=True)
    print(*(warning.message for warning in caught))

def press_stop():
    os.kill(kernel, signal.SIGINT)
"""

posix = pytest.mark.skipif(sys.platform == "win32", reason="the test interrupts with a signal")


@pytest.fixture(scope="module")
def cell():
    """Run code in one Jupyter kernel, and return what it prints."""
    manager, client = start_new_kernel()

    def run(code):
        outputs = []
        reply = client.execute_interactive(
            textwrap.dedent(code), allow_stdin=False, timeout=180, output_hook=outputs.append
        )["content"]
        assert reply["status"] == "ok", "\n".join(reply.get("traceback", []))
        return "".join(output["content"].get("text", "") for output in outputs)

    try:
        run(SET_UP)
        yield run
    finally:
        client.stop_channels()
        manager.shutdown_kernel()


def test_processes_give_the_same_table(cell):
    printed = cell("""
        table = simulate(generate, methods, 500, rng=1, n_jobs=2)
        assert_frame_equal(table, serial, check_exact=True)
        print(ran_elsewhere(), ran_elsewhere(n_jobs=2))
        with joblib.parallel_config(n_jobs=2):
            print(ran_elsewhere())
    """)
    assert printed.split() == ["False", "True", "True"]


@posix
def test_an_interrupt_keeps_what_processes_finished(cell):
    assert "was interrupted after" in cell("stop_early(press_stop, n_jobs=2)")


def test_a_crashed_worker_does_not_lose_the_study(cell):
    assert "lost a worker process" in cell("stop_early(lambda: os._exit(1), n_jobs=2)")


def test_a_parallel_study_in_which_everything_fails_stops(cell):
    assert "typo: NameError" in cell("""
        try:
            simulate(generate, {"typo": lambda x: maen(x)}, 100_000, rng=1, n_jobs=2)
        except RuntimeError as error:
            print(error)
    """)


@pytest.fixture(scope="module")
def cluster_cell(cell):
    pytest.importorskip("distributed", reason="the dask extra is not installed")
    cell("""
        from dask.distributed import Client, LocalCluster
        cluster = LocalCluster(
            n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        )
        client = Client(cluster)
    """)
    yield cell
    cell("client.close(); cluster.close()")


def test_the_unchanged_call_runs_on_a_dask_cluster(cluster_cell):
    assert "True" in cluster_cell("""
        with joblib.parallel_config(backend="dask"):
            assert_frame_equal(simulate(generate, methods, 500, rng=1), serial, check_exact=True)
            print(ran_elsewhere())
    """)


@posix
def test_an_interrupt_keeps_what_the_cluster_finished_and_leaves_it_usable(cluster_cell):
    assert "was interrupted after" in cluster_cell("""
        with joblib.parallel_config(backend="dask"):
            stop_early(press_stop)
            assert_frame_equal(simulate(generate, methods, 500, rng=1), serial, check_exact=True)
    """)
