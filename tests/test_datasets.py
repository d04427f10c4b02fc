"""The real data match their sources, and the values that chapters 06 and 07 state."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import mcteach as mc
from mcteach import datasets

DATA = Path(datasets.__file__).with_name("data")


@pytest.mark.parametrize(
    "load", [datasets.penguins, datasets.influenza, datasets.maize, datasets.sleep]
)
def test_each_is_credited_and_cannot_be_spoilt(load):
    table = load()
    assert table.attrs["source"] and table.attrs["licence"]
    last = table.columns[-1]
    table[last] = -1
    assert (load()[last] != -1).all()


def test_the_outbreak():
    flu = mc.datasets.influenza().set_index("date")["in_bed"]
    assert (len(flu), flu.sum(), str(flu.idxmax().date())) == (14, 1559, "1978-01-27")


def test_the_published_counts_for_maize_and_sleep():
    crossed, selfed = datasets.maize().T.to_numpy()
    assert (
        mc.permutation_test(crossed, selfed, paired=True, alternative="greater").pvalue.value
        == 863 / 32768
    )
    assert mc.permutation_test(*datasets.sleep().T.to_numpy(), paired=True).pvalue.value == 4 / 1024


def test_islands_differ_but_not_within_species():
    birds = datasets.penguins()
    assert birds["body_mass_g"].isna().sum() == 2
    x, y = (birds[birds["island"] == island] for island in ("Biscoe", "Dream"))
    masses, options = (x["body_mass_g"], y["body_mass_g"]), {"missing": "drop", "rng": 0}
    assert mc.permutation_test(*masses, **options).pvalue.value == 1 / 10_000
    within = mc.permutation_test(*masses, strata=(x["species"], y["species"]), **options).pvalue
    adelies = [table.query("species == 'Adelie'")["body_mass_g"] for table in (x, y)]
    assert within.value == pytest.approx(stats.ttest_ind(*adelies).pvalue, abs=0.02)
    assert round(np.log10(float(math.comb(291, 167)))) == 85


@pytest.mark.parametrize("name", sorted(path.stem for path in DATA.glob("*.toml")))
def test_a_problem_sets_table_is_small_and_credited(name):
    table = datasets.load(name)
    assert len(table) > 5 and (DATA / f"{name}.csv").stat().st_size < 100_000
    assert set(table.attrs) == {"about", "source", "taken_from", "licence"}
    assert all(column in table.attrs["about"] for column in table)


def test_an_unknown_table_is_refused():
    with pytest.raises(ValueError, match="There is no data set '../penguins'"):
        datasets.load("../penguins")
