"""simulate in one process: the table, the streams, failures and bad input."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

from mcteach._core import resources
from mcteach.study.simulation import replicate_data, simulate


def normal(rng):
    return rng.normal(size=10)


def mean(x):
    return {"estimate": x.mean()}


def fragile(x):
    return {"estimate": 1 / int(x[0] < 1), "positive": x[1] > 0}


METHODS = {"mean": mean, "median": lambda x: {"estimate": np.median(x)}}


def test_the_table_is_that_of_a_plain_loop_over_spawned_streams():
    rows = [
        {"replicate": i, "method": name, **method(normal(np.random.default_rng(stream)))}
        for i, stream in enumerate(np.random.SeedSequence(7).spawn(30))
        for name, method in METHODS.items()
    ]
    table = simulate(normal, METHODS, 3e1, rng=7)
    assert_frame_equal(table, pd.DataFrame(rows), check_exact=True)
    assert table.attrs == {"seed": 7, "interrupted": False}


def test_replicates_are_independent_within_and_between_seeds():
    a, b = (simulate(normal, {"mean": mean}, 2000, rng=seed)["estimate"] for seed in (1, 2))
    assert stats.kstest(a, stats.norm(0, 10**-0.5).cdf).pvalue > 1e-3
    assert abs(a.autocorr()) < 4 / np.sqrt(2000)
    assert not set(a) & set(b)


def test_a_larger_study_extends_a_smaller_one():
    small, large = (simulate(normal, METHODS, n, rng=1) for n in (5, 50))
    assert_frame_equal(small, large[:10], check_exact=True)


@pytest.mark.parametrize("rng", [3, None, np.random.default_rng(3), np.random.SeedSequence(3)])
def test_a_replicate_can_be_run_again_from_the_kept_seed(rng):
    table = simulate(normal, METHODS, 20, rng=rng)
    seed, rows = table.attrs["seed"], table[table["replicate"].isin([4, 17])]
    again = simulate(normal, METHODS, 20, rng=seed, replicates=rows["replicate"][::-1])
    assert_frame_equal(again, rows.reset_index(drop=True), check_exact=True)
    assert replicate_data(normal, 17, rng=seed).mean() == table["estimate"][34]


def test_a_generator_gives_a_new_study_each_time():
    rng = np.random.default_rng(1)
    first, second = (simulate(normal, METHODS, 3, rng=rng) for _ in range(2))
    assert not set(first["estimate"]) & set(second["estimate"])
    assert first.equals(simulate(normal, METHODS, 3, rng=np.random.default_rng(1)))


def test_a_method_cannot_change_what_others_see():
    shared = np.ones(3)

    def vandal(data):
        seen = {"total": data["x"][0].sum() + data["frame"]["y"].sum(), "u": data["rng"].random()}
        data["x"][0][:] = 0
        data["frame"].loc[0, "y"] = 0
        return seen

    def generate(rng):
        return {"x": [shared], "frame": pd.DataFrame({"y": [2.0]}), "rng": rng}

    table = simulate(generate, {"a": vandal, "b": vandal}, 3, rng=1)
    assert (table["total"] == 5).all() and (shared == 1).all()
    assert table.groupby("replicate")["u"].nunique().tolist() == [1, 1, 1]


def test_a_method_may_reuse_its_dict():
    results = {}
    table = simulate(normal, {"a": lambda x: results.update(mean(x)) or results}, 5, rng=1)
    assert table["estimate"].nunique() == 5


def test_different_keys_booleans_and_whole_numbers():
    methods = {
        "a": lambda x: {"reject": np.True_, "count": np.int8(3), "only_a": True},
        "b": lambda x: {"count": 4, "reject": False, "only_b": np.array(0.5), "m": np.ma.masked},
    }
    expected = {"replicate": 0, "method": ["a", "b"], "reject": [True, False], "count": [3, 4]}
    expected |= {"only_a": [1, np.nan], "only_b": [np.nan, 0.5], "m": np.nan}
    assert_frame_equal(simulate(normal, methods, 1, rng=1), pd.DataFrame(expected))


def test_a_failure_is_recorded_and_can_be_run_again_alone():
    table = simulate(normal, {"fragile": fragile, "mean": mean}, 60, rng=1)
    failed = table[table["error"].notna()]
    expected = [i for i in range(60) if replicate_data(normal, i, rng=1)[0] >= 1]
    assert list(table) == ["replicate", "method", "estimate", "positive", "error"]
    assert failed["replicate"].tolist() == expected and set(failed["method"]) == {"fragile"}
    assert set(failed["error"]) == {"ZeroDivisionError: division by zero"}
    assert table["estimate"].isna().equals(table["error"].notna())
    assert table["positive"].dtype == float
    again = simulate(normal, {"fragile": fragile}, 60, rng=1, replicates=expected[:1])
    assert again["error"].tolist() == ["ZeroDivisionError: division by zero"]


def test_a_failure_in_generate_fails_every_method():
    def generate(rng):
        if rng.random() < 0.3:
            raise LookupError
        return normal(rng)

    failed = simulate(generate, METHODS, 30, rng=1).dropna(subset="error")
    assert set(failed.groupby("replicate").size()) == {2}
    assert set(failed["error"]) == {"LookupError (in generate)"}
    with pytest.raises(LookupError):
        replicate_data(generate, failed["replicate"].iloc[0], rng=1)


@pytest.mark.parametrize("n", [3, 100_000])
def test_a_study_in_which_everything_fails_stops_at_once(n):
    calls = []
    with pytest.raises(RuntimeError, match="typo: AttributeError.*maen"):
        simulate(normal, {"typo": lambda x: calls.append(1) or x.maen()}, n, rng=1)
    assert len(calls) == min(n, 20)


def test_one_broken_method_is_announced_and_the_study_goes_on():
    with pytest.warns(UserWarning, match="'typo' failed in all of the first 20.*maen"):
        table = simulate(normal, {"mean": mean, "typo": lambda x: x.maen()}, 30, rng=1)
    assert table["error"].count() == table["estimate"].count() == 30


@pytest.mark.parametrize("whole", [0, 7])
def test_an_interrupt_keeps_whole_replicates(whole):
    calls = iter(range(100))

    def median(x):
        if next(calls) == whole:
            raise KeyboardInterrupt
        return METHODS["median"](x)

    with pytest.warns(UserWarning, match=f"interrupted after {whole} of 50") as caught:
        table = simulate(normal, {"mean": mean, "median": median}, 50, rng=1)
    assert [warning.filename for warning in caught] == [__file__]
    assert table.attrs == {"seed": 1, "interrupted": True}
    assert (
        table.values.tolist() == simulate(normal, METHODS, 50, rng=1)[: 2 * whole].values.tolist()
    )


@pytest.mark.parametrize(
    ("watching", "delay", "shown"), [(True, 0, True), (True, 60, False), (False, 0, False)]
)
def test_progress_is_for_long_interactive_runs(watching, delay, shown, monkeypatch, capsys):
    monkeypatch.setattr(resources, "_interactive", lambda: watching)
    monkeypatch.setattr(resources, "PROGRESS_DELAY", delay)
    simulate(normal, METHODS, 5, rng=1)
    assert ("replicates" in capsys.readouterr().err) == shown


@pytest.mark.parametrize(
    ("results", "message"),
    [
        (None, "None .is a return missing"),
        (0.5, "float, but must return a dict"),
        ({"ci": (0, 1)}, "tuple for 'ci'"),
        ({"ci": np.zeros(2)}, r"ndarray of shape \(2,\)"),
        ({"p": "0.5"}, "str for 'p'"),
        ({"p": 1j}, "complex for 'p'"),
        ({1: 0.5}, "the key 1, but keys must be text"),
        *[({key: 1}, f"the key '{key}'.*Rename") for key in ("replicate", "method", "error")],
    ],
)
def test_bad_results(results, message):
    with pytest.raises((TypeError, ValueError), match=rf"methods\['odd'\] returned {message}"):
        simulate(normal, {"odd": lambda x: results}, 5, rng=1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"generate": [1, 2]}, "generate must be a function"),
        ({"generate": lambda rng: None}, "generate returned None"),
        ({"generate": lambda rng: (x for x in [1])}, "can't be copied"),
        ({"methods": mean}, "methods must be a dict"),
        ({"methods": {}}, "methods is empty"),
        ({"methods": {"a": 1}}, r"methods\['a'\] must be a function"),
        ({"n": 0}, "n is 0"),
        ({"n": 1e15}, "GB of memory"),
        ({"rng": -1}, "rng is -1"),
        ({"n_jobs": 0}, "n_jobs is 0"),
        ({"n_jobs": 1.5}, "n_jobs is 1.5"),
        ({"replicates": 3}, "replicates must be a list"),
        ({"replicates": []}, "replicates is empty"),
        ({"replicates": [5]}, "is 5, but.*n - 1 = 4"),
        ({"replicates": [-1]}, "is -1"),
        ({"replicates": [0.5]}, "is 0.5"),
        ({"replicates": np.array([True, False])}, "not True or False"),
        ({"replicates": [1], "rng": None}, r'attrs\["seed"\]'),
    ],
)
def test_bad_arguments(change, message):
    with pytest.raises((TypeError, ValueError), match=message):
        simulate(**{"generate": normal, "methods": METHODS, "n": 5, "rng": 1} | change)


def test_replicate_data_needs_the_seed():
    with pytest.raises(ValueError, match=r'attrs\["seed"\]'):
        replicate_data(normal, 1, rng=None)
