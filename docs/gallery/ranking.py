import matplotlib.pyplot as plt
import numpy as np

import dec
import topology
from dec import plot

A, B, C, D, E = range(5)
# Each game has a winner, a loser and a margin.
games = [(A, B, 9), (B, C, 2), (C, A, 1), (C, D, 5), (D, E, 7), (E, B, 1)]
winners, losers, margins = np.transpose(games)

K = dec.SimplicialComplex([[A, B, C], [C, D], [D, E], [B, E]])
edges = K.index(np.sort(np.c_[losers, winners]))  # an edge runs from its lower vertex
w = dec.Cochain.on(K, 1, edges, margins * np.sign(winners - losers))
print(topology.homology(K).betti)  # (1, 1, 0)

parts = topology.hodge_decomposition(w)
scores = parts.potential.values
print(*("ABCDE"[team] for team in np.argsort(-scores)))  # A C D B E
print((scores - scores.min()).round(6))  # [8. 2. 6. 4. 0.]
squares = [x.values @ x.values for x in (w, parts.exact, parts.coexact, parts.harmonic)]
print(np.round(squares, 6).tolist())  # [161.0, 80.0, 48.0, 33.0]

house = plot.Layout(K, [[1, 3.3], [0, 2], [2, 2], [2, 0], [0, 0]], names=list("ABCDE"))
panels = {
    "margins, from loser to winner": w,
    "exact: differences of scores": parts.exact,
    "coexact: round the triangle": parts.coexact,
    "harmonic: round the hole": parts.harmonic,
}
figure, axes = plt.subplots(1, 4, figsize=(11, 4.2), layout="constrained")
for ax, (title, part), color in zip(axes, panels.items(), ["k", "C0", "C1", "C2"], strict=True):
    plot.chain(house, part, ax, color=color).set_title(title)
    ax.set_axis_off()
figure.savefig("ranking.png", dpi=90)
