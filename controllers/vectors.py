"""Small-vector arithmetic on tuples, which compiled code keeps in registers."""

import math

from replanner.compiler.jit import inlined
from replanner.compiler.records import Floats, Record

Vector = tuple[float, float, float]
Rotation = tuple[float, Vector]  # a unit quaternion: scalar part, vector part


class StoredVector(Record):
    """A `Vector` as a field of a record."""

    x: float
    y: float
    z: float


@inlined
def load(field: StoredVector) -> Vector:
    return field.x, field.y, field.z


@inlined
def store(field: StoredVector, v: Vector) -> None:
    field.x, field.y, field.z = v


@inlined
def store_horizontals(floats: Floats, first: int, vectors: tuple[complex, ...]) -> None:
    """Write each vector's x and y in turn, from index `first` on."""
    for index in range(len(vectors)):
        place = first + 2 * index
        floats[place], floats[place + 1] = vectors[index].real, vectors[index].imag


@inlined
def add(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@inlined
def subtract(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inlined
def scale(k: float, v: Vector) -> Vector:
    return k * v[0], k * v[1], k * v[2]


@inlined
def add_scaled(a: Vector, k: float, b: Vector) -> Vector:
    return a[0] + k * b[0], a[1] + k * b[1], a[2] + k * b[2]


@inlined
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inlined
def rotate(q: Rotation, v: Vector) -> Vector:
    twice = scale(2.0, cross(q[1], v))
    return add(add_scaled(v, q[0], twice), cross(q[1], twice))


@inlined
def compose(a: Rotation, b: Rotation) -> Rotation:
    """The rotation `b`, then `a`."""
    return a[0] * b[0] - dot(a[1], b[1]), add_scaled(
        add_scaled(cross(a[1], b[1]), a[0], b[1]), b[0], a[1]
    )


@inlined
def scalar_part(v: Vector) -> float:
    """The scalar part of the unit quaternion with this vector part."""
    return math.sqrt(1.0 - dot(v, v))


@inlined
def horizontal(v: Vector) -> complex:
    """The x and y of a vector, as x + iy."""
    return complex(v[0], v[1])


@inlined
def with_height(v: complex, z: float) -> Vector:
    return v.real, v.imag, z


@inlined
def clip(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value


@inlined
def clip_to_box(v: complex, half_size: complex) -> complex:
    x, y = half_size.real, half_size.imag
    return complex(clip(v.real, -x, x), clip(v.imag, -y, y))


@inlined
def share_along(point: complex, start: complex) -> float:
    """How far a point is along the line from `start` (0) to the origin (1)."""
    along = point.real * start.real + point.imag * start.imag
    return 1.0 - along / (start.real * start.real + start.imag * start.imag)
