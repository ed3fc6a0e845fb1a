"""Copies geoms from a user's compiled model."""

import mujoco

from models.assembly import HIDDEN, VISIBLE
from models.robot import Array

_MESHES = (mujoco.mjtGeom.mjGEOM_MESH, mujoco.mjtGeom.mjGEOM_SDF)


def can_collide(model: mujoco.MjModel, geom: int) -> bool:
    """Whether the file lets the geom touch anything."""
    paired = geom in model.pair_geom1 or geom in model.pair_geom2
    return bool(model.geom_contype[geom] or model.geom_conaffinity[geom] or paired)


def is_shown(model: mujoco.MjModel, geom: int) -> bool:
    """Whether MuJoCo's viewer shows the geom by default."""
    return bool(model.geom_group[geom] < HIDDEN and _rgba(model, geom)[3] > 0)


def _rgba(model: mujoco.MjModel, geom: int) -> Array:
    material = model.geom_matid[geom]
    return model.mat_rgba[material] if material >= 0 else model.geom_rgba[geom]


def mesh_vertices(model: mujoco.MjModel, geom: int) -> Array:
    """The vertices of a mesh geom in its own frame, m."""
    mesh = model.mesh(model.geom_dataid[geom])
    return model.mesh_vert[mesh.vertadr[0] :][: mesh.vertnum[0]].astype(float)


def copy_shape(
    model: mujoco.MjModel, geom: int, spec: mujoco.MjSpec, copy: mujoco.MjsGeom, drawn: bool
) -> None:
    """Give `copy` the geom's shape, and its colour if it is drawn, made opaque if it is clear."""
    shape = mujoco.mjtGeom(model.geom_type[geom])
    if shape in _MESHES:
        mesh = spec.add_mesh(name=f"mesh_{len(spec.meshes)}")
        mesh.inertia = mujoco.mjtMeshInertia.mjMESH_INERTIA_SHELL  # needs no volume
        mesh.uservert = mesh_vertices(model, geom).ravel()
        source = model.mesh(model.geom_dataid[geom])
        mesh.userface = model.mesh_face[source.faceadr[0] :][: source.facenum[0]].ravel()
        copy.type, copy.meshname = mujoco.mjtGeom.mjGEOM_MESH, mesh.name
    else:
        copy.type, copy.size = shape, model.geom_size[geom]
    if drawn:
        *colour, opacity = _rgba(model, geom)
        copy.rgba = (*colour, opacity or 1.0)
        copy.group = VISIBLE
