"""The convergence studies in figures 7 to 10 of Azerad and Hanot. Run it for tables and plots."""

import dec
import schemes

SQUARE = ["sin(3*pi*x) * cos(pi*y)", "sin(pi*y) * cos(2*pi*x)"]  # (31)
CUBE = [  # (32), with a product for its "+ z", so that u·n = 0
    "sin(3*pi*x) * cos(pi*y) * z",
    "sin(pi*y) * cos(2*pi*x) * z",
    "sin(pi*z) * cos(3*pi*x) * cos(pi*y)",
]
# Periodic in x, normal to the sides y = 0 and 1, and with the harmonic part (0, 1).
STRIP = ["sin(3*pi*y) * cos(2*pi*x)", "cos(pi*y) * sin(2*pi*x) + 1"]


def study(problem, order, levels, **options):
    return schemes.convergence(problem, "hodge-dirac", order, levels, **options)


def figure_7(degrees=(1, 2, 3), levels=5):
    """The trimmed sequence (24), with both identifications."""
    problem = schemes.manufactured(dec.meshes.box((4, 4)), SQUARE)
    return [study(problem, r, levels, conforming=c) for c in ("curl", "div") for r in degrees]


def figure_8(degrees=(1, 2, 3), levels=5):
    """The full sequence (25). It starts one degree above that of u."""
    problem = schemes.manufactured(dec.meshes.box((4, 4)), SQUARE)
    options = {"family": "full", "conforming": "div", "tolerance": 1e-12}  # errors reach 3e-9
    return [study(problem, r + 1, levels, **options) for r in degrees]


def figure_9(degrees=(1, 2, 3), levels=5):
    """A periodic strip, which has a harmonic form."""
    strip = dec.meshes.box((4, 4), periodic=(True, False))
    problem = schemes.manufactured(strip, STRIP, tangential=True)
    return [study(problem, r, levels, conforming="div") for r in degrees]


def figure_10(degrees=(1, 2), cuts=(4, 8, 12, 16)):
    """The cube, with u as a 1-form and as a 2-form."""
    meshes = [dec.meshes.box((n, n, n)) for n in cuts]
    problem = schemes.manufactured(meshes[0], CUBE)
    return [study(problem, r, meshes, conforming=c) for c in ("curl", "div") for r in degrees]


if __name__ == "__main__":
    for number, experiment in enumerate((figure_7, figure_8, figure_9, figure_10), 7):
        first, *others = studies = experiment()
        print(f"Figure {number}", *studies, sep="\n\n", end="\n\n")
        first.figure(*others).savefig(f"rates-{number}.png")
