"""The discrete de Rham complex of a mesh."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from dec.algebra import CochainComplex
from dec.algebra.reduction import Reduction
from dec.arrays import Array, Sparse
from dec.errors import DataError, SolverError, unknown
from dec.forms.assembly import load_vector, mass_matrix
from dec.forms.fields import Field, FieldLike, as_field
from dec.forms.form import Form
from dec.forms.interpolation import interpolate
from dec.forms.materials import as_material
from dec.forms.proxies import Proxy
from dec.mesh.mesh import Facets, Mesh


class DeRham(CochainComplex):
    """Whitney's forms of every degree on a mesh: a cochain complex with a metric.

    `essential` is True for the whole boundary, or patch names. The forms then have no trace there,
    and the space holds the free unknowns only. In 2D, `conforming` says whether a 1-form stands for
    a vector with a tangential trace ("curl") or for a flux vector with a normal trace ("div").
    """

    def __init__(
        self,
        mesh: Mesh,
        order: int = 1,
        family: str | Sequence[str] = "trimmed",
        essential: Facets = None,
        *,
        conforming: str = "curl",
    ) -> None:
        if not isinstance(mesh, Mesh):
            raise DataError(f"DeRham needs a Mesh, not {type(mesh).__name__}. Try dec.read(path).")
        if conforming not in ("curl", "div"):
            raise DataError(unknown("choice of conforming", conforming, ("curl", "div")))
        _require_whitney(order, family, mesh.dim)
        self.mesh, self.order, self.conforming = mesh, order, conforming
        self.essential = mesh.facets(essential)
        self._pair = mesh.pair(self.essential)
        self._masses: dict[int, Sparse] = {}
        relative = self._pair.relative
        self._adopt(relative.sizes, [relative.d(k) for k in range(mesh.dim)])

    @property
    def reduction(self) -> Reduction:
        return self._pair.relative.reduction

    def form(self, k: int, values: ArrayLike) -> Form:
        """The k-form with the given integrals over the k-simplices that are not essential."""
        return Form(self, self._proxy(k).k, values)

    def interpolate(self, k: int, field: FieldLike) -> Form:
        """The k-form that has the field's integral over each k-simplex. This commutes with d."""
        values = interpolate(self._proxy(k), self._field(k, field))
        return Form(self, k, self._pair.restrict(k, values))

    def project(self, k: int, field: FieldLike) -> Form:
        """The k-form nearest to the field in L2."""
        from scipy.sparse.linalg import cg

        M, load = self._mass(k), self.load(k, field)
        # Scaled by its diagonal, a mass matrix is as well conditioned as the cells are shaped.
        scale = sparse.diags_array(M.diagonal() ** -0.5)
        scaled, failed = cg(scale @ M @ scale, scale @ load, rtol=1e-14, maxiter=10_000)
        if failed:
            raise SolverError(
                f"the L2 projection did not converge in {failed} steps. Some cells are very "
                "nearly flat: `dec info` gives the quality of the mesh."
            )
        return Form(self, k, scale @ scaled)

    def load(self, k: int, field: FieldLike) -> Array:
        """The vector of ∫ field·a over the basis forms a of degree k."""
        return self._pair.restrict(k, load_vector(self._proxy(k), self._field(k, field)))

    def mass(self, k: int, weight: FieldLike = None) -> Sparse:
        """The matrix of ∫ weight a·b over the basis forms of degree k.

        The weight is a material: a positive scalar field, or a symmetric positive tensor.
        """
        if weight is None:
            return self._mass(k).copy()
        proxy = self._proxy(k)
        M = mass_matrix(proxy, as_material(self.mesh, weight, proxy.size))
        kept = self._pair.kept(k)
        return M if len(kept) == M.shape[0] else M[kept][:, kept]

    def _mass(self, k: int) -> Sparse:
        if k not in self._masses:
            self._masses[k] = self.mass(k, 1)
        return self._masses[k]

    def _proxy(self, k: int) -> Proxy:
        if not isinstance(k, int | np.integer) or not 0 <= k <= self.dim:
            raise DataError(f"forms on this mesh have a degree from 0 to {self.dim}, not {k!r}.")
        return Proxy(self.mesh, int(k), self.conforming)

    def _field(self, k: int, field: FieldLike) -> Field:
        return as_field(self.mesh, field, [self._proxy(k).shape], f"a field of degree {k}")

    def _same_as(self, other: "DeRham") -> bool:
        same_proxies = self.dim != 2 or self.conforming == other.conforming
        return self._pair is other._pair and same_proxies


def _require_whitney(order: int, family: str | Sequence[str], n: int) -> None:
    if isinstance(order, bool) or order != 1:
        raise DataError(f"order={order!r} is not available. Use order=1, Whitney's forms.")
    families = [family] * n if isinstance(family, str) else list(family)
    # The full n-forms that follow Whitney's are the constants, which are Whitney's n-forms too.
    if families not in (["trimmed"] * n, ["trimmed"] * (n - 1) + ["full"]):
        raise DataError(
            f"family={family!r} gives no complex at order 1. Use 'trimmed', or one such word for "
            f"each degree 1..{n}, of which the last may be 'full'."
        )
