"""What the tree gauge costs the scheme of Rapetti, Dubois and Bossavit.

python tests/benchmarks/gauges.py
"""

import time

import dec
import schemes

ROUTES = {
    "no gauge": {},
    "default tree": {"gauge": "tree"},
    "random tree": {"gauge": "tree", "tree": 0},
}


def run(cuts, options):
    problem = schemes.CurlDiv(dec.meshes.box((cuts,) * 3), curl=["-y", "x", "0"])
    start = time.process_time()
    solution = schemes.solve(
        problem, "rapetti-dubois-bossavit", 1, "cg", max_steps=10**5, **options
    )
    return solution.report, time.process_time() - start


if __name__ == "__main__":
    run(6, {})  # loads the compiled kernels
    for cuts in 10, 20:
        for route, options in ROUTES.items():
            report, seconds = run(cuts, options)
            print(
                f"{report['cells']:>6,} cells, {route:12} {seconds:6.2f} s "
                f"{report['solver']['steps']:6,} steps, energy {report['energy']:.12f}"
            )
