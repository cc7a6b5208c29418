from concurrent.futures import wait

import matplotlib
import pytest

from paleodem.core.language import Language
from paleodem.rendering.canvas import Canvas, journal_style
from paleodem.rendering.figure_files import rendered
from paleodem_app.output import figure_queue

pytestmark = pytest.mark.usefixtures("real_figures")


def drawn(height):
    canvas = Canvas(Language("fr"))
    figure = canvas.figure(2, 3)
    axes = figure.add_subplot(title="Âge $x$")
    axes.plot([0, height])
    canvas.write_numbers(axes.yaxis)
    return figure


def expected(heights):
    return {
        f"figure-{height}.{suffix}": content
        for height in heights
        for suffix, content in rendered(drawn(height)).items()
    }


def queued(heights):
    queue = figure_queue.FigureQueue()
    for height in heights:
        queue.add(str(height), drawn(height))
    return queue


@journal_style()
def test_the_helper_gives_the_same_bytes_in_the_users_style(monkeypatch):
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    matplotlib.rc("font", **{"sans-serif": ["DejaVu Serif"]})
    queue = queued([0.5, 2])
    wait(queue._errands)
    monkeypatch.setattr(figure_queue, "rendered", None)
    assert list(queue.files().items()) == list(expected([0.5, 2]).items())


@journal_style()
def test_what_is_left_at_the_end_is_shared_out_and_keeps_its_order():
    assert list(queued(range(1, 6)).files().items()) == list(expected(range(1, 6)).items())


@journal_style()
@pytest.mark.parametrize("python", ["missing", "/bin/false"])
def test_nothing_is_lost_without_a_helper(monkeypatch, python):
    monkeypatch.setattr("sys.executable", python)
    monkeypatch.setattr(figure_queue, "_helper", figure_queue._helper.__wrapped__)
    assert queued([1]).files() == expected([1])


@journal_style()
def test_nor_with_a_figure_that_cannot_be_sent():
    queue, figure = figure_queue.FigureQueue(), drawn(1)
    figure.unpicklable = lambda: None
    queue.add("1", figure)
    wait(queue._errands)
    assert queue.files() == expected([1])
