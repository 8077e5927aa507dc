"""The meshes that problems are posed on, and their materials."""

from dec import DataError, Mesh, MeshError
from dec.forms.fields.coefficients import FieldLike, Name
from dec.forms.fields.materials import Material, as_material


def require_domain(mesh: Mesh, caller: str) -> None:
    """Refuse a mesh on which the curl–div problem cannot be posed."""
    if not isinstance(mesh, Mesh):
        raise DataError(f"{caller} needs a Mesh, not {type(mesh).__name__}. Try dec.read(path).")
    mesh.require_coordinates("the curl–div problem")
    if mesh.dim not in (2, 3) or mesh.points.shape[1] > 3:
        raise MeshError(
            "the curl–div problem needs triangles or tetrahedra, in the plane or in space, and "
            f"this mesh has cells of dimension {mesh.dim} in {mesh.points.shape[1]} dimensions."
        )
    mesh.require_manifold()
    mesh.orientation  # noqa: B018 (refuses a one-sided surface)


def material_on(mesh: Mesh, material: FieldLike) -> Material:
    """The material for vector fields. On a surface it is a scalar."""
    size = mesh.dim if mesh.is_full_dimensional else 1
    return as_material(mesh, material, size, Name.of("the material", "material"))
