import matplotlib.pyplot as plt

import dec
from dec import plot

square = dec.Mesh([[0, 0], [1, 0], [0, 1], [1, 1]], [[0, 1, 2], [1, 2, 3]])
K = square.complex
print(K.simplices(1).tolist())  # [[0, 1], [0, 2], [1, 2], [1, 3], [2, 3]]
print(K.d(1).toarray().tolist())  # [[1, -1, 1, 0, 0], [0, 0, 1, -1, 1]]

# The whole square, anticlockwise. The diagonal cancels from its boundary.
c = dec.Chain(K, 2, [1, -1])
print(c.boundary().values.tolist())  # [1, -1, 0, 1, -1]
print(c.boundary().boundary().values.tolist())  # [0, 0, 0, 0]

# The integrals of (4 - 2y) dx + (1 + 3x²) dy along the edges happen to be whole numbers.
integrals = dec.DeRham(square).interpolate(1, ["4 - 2*y", "1 + 3*x^2"]).values
w = dec.Cochain(K, 1, integrals.round().astype(int))
print(w.values.tolist())  # [4, 1, -1, 4, 2]
print(w.d().values.tolist())  # [2, -3]
print(w(c.boundary()), w.d()(c))  # 5 5

figure, (left, middle, right) = plt.subplots(1, 3, figsize=(10, 3.9), layout="constrained")
plot.mesh(square, left, numbers=True, orientations=True)
plot.chain(square, c, middle, label="c")
plot.chain(square, c.boundary(), middle, label="∂c")
plot.chain(square, w.d(), right, label="dw")
plot.chain(square, w, right, label="w")
left.set_title("numbers and orientations")
middle.set_title("a chain and its boundary")
right.set_title("a cochain and its derivative")
figure.savefig("stokes.png", dpi=110)
