"""Every demo draws at the ends of its sliders, and every slider changes the picture."""

import itertools
import re

import matplotlib.pyplot as plt
import pytest
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcteach import demos
from mcteach.demos.sliders import panels, seed_slider

NAMES = [name for name in demos.__all__ if name != "Demo"]
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


def ends(slider):
    return slider.options[0][1], slider.options[-1][1]


@pytest.mark.parametrize("name", NAMES)
def test_every_slider_changes_the_picture(name):
    demo = getattr(demos, name)()
    opening = bytes(demo.image.value)
    for slider in demo.sliders.values():
        start, pictures = slider.value, set()
        for end in ends(slider):
            slider.value = end
            assert demo.error.value == ""
            pictures.add(bytes(demo.image.value))
        assert len(pictures) == 2, slider.description
        slider.value = start
    assert not plt.get_fignums()
    # The same settings give the same picture, whatever was drawn in between.
    assert bytes(demo.image.value) == opening


@pytest.mark.parametrize("name", NAMES)
def test_every_corner_gives_numbers(name):
    demo = getattr(demos, name)()
    fig = Figure()
    for corner in itertools.product(*map(ends, demo.sliders.values())):
        demo.draw(fig, **dict(zip(demo.sliders, corner, strict=True)))
        words = " ".join(text.get_text() for text in fig.texts).replace(",", " ").split()
        assert words and not {"nan", "inf", "-inf"} & set(words), corner


def test_a_demo_is_both_a_widget_and_a_picture():
    bundle, metadata = demos.error_bars()._repr_mimebundle_()
    assert "application/vnd.jupyter.widget-view+json" in bundle
    assert bundle["image/png"].startswith(b"\x89PNG")
    assert metadata["image/png"]["alt"] == bundle["text/plain"]


def test_two_demos_share_nothing():
    first, second = demos.tail_probability(), demos.tail_probability()
    before = bytes(second.image.value)
    first.sliders["gamma"].value = 4
    assert bytes(second.image.value) == before != bytes(first.image.value)


def test_the_tail_demo_opens_on_the_worked_example():
    fig = drawn(demos.tail_probability())
    for number in ["0.006210", "0.010 ± 0.003", "0.0057 ± 0.0004", "ESS 85.5"]:
        assert number in fig.texts[0].get_text()


def test_opening_values_are_checked():
    assert demos.tail_probability(gamma=3.1, n=2e3).sliders["n"].value == 2000
    for bad in [{"n": 0}, {"n": 150.5}, {"gamma": "3"}, {"gamma": float("nan")}, {"seed": -1}]:
        with pytest.raises(ValueError, match="cannot start at"):
            demos.tail_probability(**bad)


def test_a_failed_redraw_is_shown():
    demo = demos.error_bars()
    demo.draw = lambda fig, **settings: 1 / 0
    demo.sliders["n"].value = 100
    assert "ZeroDivisionError" in demo.error.value


def drawn(demo, **changes):
    fig = Figure()
    demo.draw(fig, **{name: slider.value for name, slider in demo.sliders.items()} | changes)
    return fig


@pytest.mark.parametrize("name", NAMES)
def test_a_dark_style_changes_nothing_and_is_left_alone(name):
    usual = bytes(getattr(demos, name)().image.value)
    with plt.style.context(["dark_background", {"font.size": 20, "savefig.transparent": True}]):
        before = plt.rcParams.copy()
        assert bytes(getattr(demos, name)().image.value) == usual
        assert plt.rcParams.copy() == before


def test_the_first_demo_labels_the_truth_on_its_axis():
    assert "0.25" in [
        tick.get_text() for tick in drawn(demos.error_bars()).axes[0].get_yticklabels()
    ]


def test_the_ends_of_the_drift_interval_have_equal_digits_and_differ():
    demo = demos.genetic_drift()
    for size, generations, n in itertools.product([5, 100], [1, 20, 100], [100, 1_000]):
        words = drawn(demo, size=size, generations=generations, n=n).texts[0].get_text()
        low, high = re.search(r"interval (\d\.\d+) to (\d\.\d+)", words).groups()
        assert len(low) == len(high) and float(low) < float(high), words


def test_the_power_panels_share_a_scale_and_show_whole_intervals():
    demo = demos.power_study()
    for shift, n in itertools.product([0, 0.2, 0.5, 1], [100, 1_000]):
        left, right = drawn(demo, shift=shift, n=n).axes
        assert left.viewLim.height == pytest.approx(right.viewLim.height)
        for ax in (left, right):
            assert ax.viewLim.y0 <= ax.dataLim.y0 and ax.dataLim.y1 <= ax.viewLim.y1


@pytest.mark.parametrize("write", [Axes.set_title, lambda ax, words: ax.text(0, 0, words)])
def test_a_new_demo_can_write_in_its_panels(write):
    def draw(fig, seed):
        write(panels(fig)[0], f"seed {seed}")

    demo = demos.Demo(draw, "A number.", seed=seed_slider(0))
    opening = bytes(demo.image.value)
    demo.sliders["seed"].value = 1
    assert bytes(demo.image.value) != opening
    demo.sliders["seed"].value = 0
    assert bytes(demo.image.value) == opening
