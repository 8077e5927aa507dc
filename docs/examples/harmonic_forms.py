"""The harmonic 1-forms in figures 3 to 6 of Azerad and Hanot. Run it to write three pictures."""

import dec
import topology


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


if __name__ == "__main__":
    for experiment in disk, hollow_torus, square:
        name, forms = experiment.__name__.replace("_", "-"), experiment()
        print(f"{name}: norms", *(f"{form.norm():.4f}" for form in forms))
        dec.plot.side_by_side(forms, smooth=True)[0].figure.savefig(f"harmonic-{name}.png")
