"""The harmonic 1-forms in figures 3 to 6 of Azerad and Hanot. Run it to write three pictures."""

import matplotlib.pyplot as plt

import dec
import topology
from dec import plot


def disk(cuts=6):
    """Figure 3: each form circles one hole once, and the other not at all."""
    return topology.harmonic_forms(dec.DeRham(dec.meshes.disk(cuts, holes=2)), 1)


def hollow_torus(cuts=3):
    """Figures 4 and 5: one form runs round the cavity, and one along the ring."""
    return topology.harmonic_forms(dec.DeRham(dec.meshes.hollow_ring(cuts)), 1)


def square(cuts=8):
    """Figure 6: the square has no hole, but a path joins its two essential sides."""
    V = dec.DeRham(dec.meshes.box((cuts, cuts)), essential=["y0", "y1"])
    return topology.harmonic_forms(V, 1)


def draw_disk(forms):
    titled = dict(zip(["round the left hole", "round the right hole"], forms, strict=True))
    return plot.side_by_side(titled, smooth=True, label="speed")[0].figure


def draw_hollow_torus(forms):
    figure, (shape, across, along) = plt.subplots(1, 3, figsize=(12.5, 3.6), layout="constrained")
    mesh = forms[0].mesh
    plot.mesh(mesh.submesh(mesh.centres()[:, 1] > 0), plot.view(45, -60, shape))
    shape.set_title("half of the domain")
    window = (0.9, 3.1), (-1.1, 1.1)
    plot.form(forms[0], across, section="y", window=window, smooth=True, label="speed")
    across.set_title("round the cavity")
    plot.form(forms[1], along, section="z", smooth=True, label="speed").set_title("along the ring")
    return figure


def draw_square(forms):
    (form,) = forms
    figure, ax = plt.subplots(figsize=(5.2, 4.2), layout="constrained")
    plot.form(form, ax, vectors="arrows", label="speed")
    ax.hlines([0, 1], 0, 1, "C0", linewidth=5, clip_on=False)
    ax.set_title("between the essential sides, in blue")
    return figure


if __name__ == "__main__":
    experiments = (disk, draw_disk), (hollow_torus, draw_hollow_torus), (square, draw_square)
    for experiment, draw in experiments:
        name, forms = experiment.__name__.replace("_", "-"), experiment()
        print(f"{name}: norms", *(f"{form.norm():.4f}" for form in forms))
        draw(forms).savefig(f"harmonic-{name}.png", dpi=90)
