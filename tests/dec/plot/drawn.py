"""What the artists of some axes hold."""

import numpy as np
from matplotlib import colors
from matplotlib.collections import LineCollection
from matplotlib.quiver import Quiver

import dec

SQUARE = dec.Mesh([[0, 0], [1, 0], [0, 1], [1, 1]], [[0, 1, 2], [1, 3, 2]])


def pixels(ax, layer=0):
    """The x, y and value of each pixel that an image covers."""
    values, (left, right, bottom, top) = ax.images[layer].get_array(), ax.images[layer].get_extent()
    rows, columns = np.nonzero(~np.ma.getmaskarray(values))
    x = left + (columns + 0.5) * (right - left) / values.shape[1]
    return x, bottom + (rows + 0.5) * (top - bottom) / values.shape[0], values.data[rows, columns]


def colour_at(ax, x, y, layer=0):
    image, (left, right, bottom, top) = ax.images[layer].get_array(), ax.images[layer].get_extent()
    shares = np.array([(y - bottom) / (top - bottom), (x - left) / (right - left)])
    return image[tuple((shares * image.shape[:2]).astype(int))].data


def segments(ax, colour):
    """The segments that have a colour, opacity included."""
    found = [
        segment
        for lines in ax.collections
        if isinstance(lines, LineCollection)
        for segment, paint in zip(lines.get_segments(), lines.get_colors(), strict=True)
        if np.allclose(paint, colors.to_rgba(colour))
    ]
    return np.reshape(found, (-1, 2, 2))


def length(segments):
    return np.linalg.norm(np.diff(segments, axis=1), axis=2).sum()


def arrows(ax):
    """The place and the vector of each arrow."""
    found = [np.c_[q.X, q.Y, q.U, q.V] for q in ax.collections if isinstance(q, Quiver)]
    return np.hsplit(np.concatenate([np.zeros((0, 4)), *found]), 2)


def streams(ax):
    return [x for c in ax.collections if c.get_label() == "_streamlines" for x in c.get_segments()]


def words(ax):
    return sorted((text.get_text(), *np.round(text.get_position(), 2)) for text in ax.texts)


def keys(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def cross(a, b):
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
