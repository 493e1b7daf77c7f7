"""Runs `lodestone-plot` in this process, and reads the numbers and words off its figure."""

from unittest.mock import patch

import numpy as np
from lodestone.plot.cli import main
from matplotlib.figure import Figure


def figure_of(*words):
    """Rendering is most of the time, so the picture is left empty."""
    figures = []

    def keep(figure, path, **_):
        figures.append(figure)
        path.touch()

    with patch.object(Figure, "savefig", keep):
        assert main([str(word) for word in words]) == 0
    return figures[-1]


def all_axes(figure):
    return [each for panel in figure.axes for each in (panel, *panel.child_axes)]


def words_on(figure):
    words = [figure.get_suptitle()]
    for axes in all_axes(figure):
        words += [axes.get_title(), axes.get_xlabel(), axes.get_ylabel()]
        words += axes.get_legend_handles_labels()[1]
    return [word for word in words if word]


def numbers_on(figure):
    for axes in all_axes(figure):
        yield from (np.array(limits) for limits in (axes.get_xlim(), axes.get_ylim()))
        yield from (np.asarray(data, float) for line in axes.lines for data in line.get_data())
        yield from (np.asarray(image.get_array()) for image in axes.images)
