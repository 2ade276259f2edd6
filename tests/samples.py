"""Swatches and meshes with known answers, and measures that share no code with the engine."""

from pathlib import Path

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

FIXTURES = Path(__file__).parent / "fixtures"


def blobs(size=(64, 64), seed=0, sigma=2.0):
    """An irregular RGB swatch."""
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(size[1], size[0], 3)), (sigma, sigma, 0))
    return (0.5 + 0.15 * noise / noise.std()).clip(0, 1).astype(np.float32)


def dots(vectors, size=(96, 96), noise=0.02, radius=0.3):
    """Soft discs on the lattice of two vectors."""
    y, x = np.indices(size[::-1])
    steps = np.dstack([x, y]) @ np.linalg.inv(vectors)
    distance = np.linalg.norm((steps - np.round(steps)) @ np.asarray(vectors, float), axis=2)
    ink = np.clip(radius * np.linalg.norm(vectors, axis=1).min() - distance + 0.5, 0, 1)[..., None]
    grain = np.random.default_rng(0).normal(0, noise, (*ink.shape[:2], 3))
    return (0.2 + ink * (0.6, 0.4, 0.1) + grain).clip(0, 1).astype(np.float32)


def coordinates(size):
    """A map whose value is each pixel's own (x, y), to see where a result's pixels came from."""
    y, x = np.indices(size[::-1], np.float32)
    return np.dstack([x, y, 0 * x])


def border_step(image):
    """The step across the wrapped borders, in multiples of the usual step between neighbours."""
    image = image.astype(float)
    return max(
        np.abs(np.take(image, 0, axis) - np.take(image, -1, axis)).mean() / np.abs(np.diff(image, axis=axis)).mean()
        for axis in (0, 1)
    )


def correlation(a, b):
    return np.corrcoef(np.ravel(a), np.ravel(b))[0, 1]


def lattice_strength(image, vectors):
    """How much of the lattice's two waves holds one phase over the whole image."""
    y, x = np.indices(image.shape[:2])
    tone = image[..., 0] - image[..., 0].mean()
    phases = np.exp(2j * np.pi * np.dstack([x, y]) @ np.linalg.inv(vectors))
    return np.abs((tone[..., None] * phases).mean(axis=(0, 1))).min()


def svg(body, attributes='viewBox="0 0 100 100"', head=""):
    spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    return f"{head}<svg {spaces} {attributes}>{body}</svg>"


def scattered(count=60, apart=9.0, seed=0):
    """Points on a 100-unit tile, never nearer than `apart`."""
    rng, points = np.random.default_rng(seed), np.zeros((0, 2))
    while len(points) < count:
        point = rng.uniform(0, 100, 2)
        if (np.linalg.norm((points - point + 50) % 100 - 50, axis=1) > apart).all():
            points = np.vstack([points, point])
    return points


def discs_svg(radius=3.0, fill="black"):
    return svg("".join(f'<circle cx="{x}" cy="{y}" r="{radius}" fill="{fill}"/>' for x, y in scattered()))


def grid(place, columns, rows):
    """Vertices, triangles and corner UVs of a sheet shaped by `place(u, v)`."""
    v, u = np.mgrid[0 : 1 : (rows + 1) * 1j, 0 : 1 : (columns + 1) * 1j].reshape(2, -1)
    first = (np.arange(rows)[:, None] * (columns + 1) + np.arange(columns)).reshape(-1, 1)
    faces = np.vstack([first + np.array([0, 1, columns + 2]), first + np.array([0, columns + 2, columns + 1])])
    return np.column_stack(place(u, v)), faces, np.column_stack([u, v])[faces]


def plane(cells=1):
    return grid(lambda u, v: (u, v, 0 * u), cells, cells)


def cylinder(radius=0.5, height=2.0, cells=32):
    return grid(lambda u, v: (radius * np.cos(2 * np.pi * u), radius * np.sin(2 * np.pi * u), height * v), cells, 12)


def sphere(cells=32):
    def place(u, v):
        return np.cos(2 * np.pi * u) * np.sin(np.pi * v), np.sin(2 * np.pi * u) * np.sin(np.pi * v), -np.cos(np.pi * v)

    return grid(place, cells, cells // 2)


def lathe(radius, height, cells=32):
    """The surface that a profile sweeps out. Both functions take v from 0 to 1."""
    return grid(
        lambda u, v: (radius(v) * np.cos(2 * np.pi * u), radius(v) * np.sin(2 * np.pi * u), height(v)), cells, 12
    )


def normals_of(height):
    down, across = np.gradient(height)
    normals = np.dstack([-across, down, np.ones_like(height)])
    return np.float32(normals / np.linalg.norm(normals, axis=2, keepdims=True) / 2 + 0.5)


def box(size=(1, 1, 1)):
    vertices = np.indices((2, 2, 2)).reshape(3, -1).T * np.array(size, float)
    quads = np.array([[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]])
    return vertices, np.vstack([quads[:, :3], quads[:, [0, 2, 3]]])


def write_obj(path, vertices, faces, uvs=None):
    lines = [f"v {x} {y} {z}" for x, y, z in vertices]
    lines += [] if uvs is None else [f"vt {u} {v}" for u, v in uvs.reshape(-1, 2)]
    for index, face in enumerate(faces):
        corners = (f"{v + 1}" + ("" if uvs is None else f"/{3 * index + k + 1}") for k, v in enumerate(face))
        lines.append("f " + " ".join(corners))
    path.write_text("\n".join(lines) + "\n")
    return path


def paving(kind, size=160, seed=0):
    """Light pieces of one tone each, in dark joints: "stones", "bricks" in a bond, or "planks" of any length."""
    rng, (y, x) = np.random.default_rng(seed), np.indices((size, size))
    if kind == "stones":
        points = scattered(50, 10, seed) * size / 100
        numbers = cKDTree(points).query(np.dstack([x, y]))[1]
    elif kind == "bricks":
        numbers = (y + 5) // 16 * 100 + (x + 7 + (y + 5) // 16 % 2 * 16) // 32
    else:
        ends = np.cumsum(rng.uniform(26, 52, (size // 14 + 2, size // 20)), axis=1) - 30
        numbers = (y + 5) // 14 * 100 + (x[..., None] > ends[(y + 5) // 14]).sum(axis=2)
    joints = ndimage.maximum_filter(numbers, 4) != ndimage.minimum_filter(numbers, 4)
    tones = rng.uniform(0.5, 0.8, (numbers.max() + 1, 1)) + rng.normal(0, 0.03, (numbers.max() + 1, 3))
    image = ndimage.gaussian_filter(np.where(joints[..., None], 0.1, tones[numbers]), (0.5, 0.5, 0))
    return np.float32(image + rng.normal(0, 0.008, (size, size, 1)))


def herringbone(size=(300, 200), width=44, seed=0):
    """A close view of planks four widths long, laid at 45 degrees."""
    rng, (y, x) = np.random.default_rng(seed), np.indices(size[::-1])
    along, across = (x + y) / np.sqrt(2) / width + 20.3, (y - x) / np.sqrt(2) / width + 20.6
    i, j = along.astype(int), across.astype(int)
    lying = (i + j) % 8 < 4
    numbers = np.where(lying, j * 20 + (i + j) // 8, 1000 + i * 20 + (i + j) // 8)
    joints = ndimage.maximum_filter(numbers, 3) != ndimage.minimum_filter(numbers, 3)
    tones = rng.uniform(0.55, 0.75, (2000, 1)) * (1.1, 0.9, 0.7)
    image = ndimage.gaussian_filter(np.where(joints[..., None], 0.1, tones[numbers]), (0.5, 0.5, 0))
    return np.float32(image + rng.normal(0, 0.008, (*size[::-1], 1)))


def spliced_share(image):
    """The share of the area of `paving` that lies in two-toned pieces."""
    labels, count = ndimage.label(image[..., :3].mean(axis=2) > 0.33)
    labels, tones = labels * ndimage.binary_erosion(labels, iterations=3), ndimage.uniform_filter(image[..., 1], 3)
    numbers = np.arange(1, count + 1)
    spreads = ndimage.maximum(tones, labels, numbers) - ndimage.minimum(tones, labels, numbers)
    return np.average(spreads > 0.06, weights=np.bincount(labels.ravel(), minlength=count + 1)[1:])


def clouds(size=192, seed=0):
    """Soft light and dark under fine grain."""
    rng = np.random.default_rng(seed)
    soft = ndimage.gaussian_filter(rng.normal(size=(size, size)), size / 14, mode="wrap")
    return np.float32((0.5 + 0.07 * soft / soft.std() + rng.normal(0, 0.025, soft.shape))[..., None] * (1.1, 1, 0.85))


def creases(image):
    """How sharply tone bends at the worst places."""
    return np.quantile(np.abs(ndimage.gaussian_laplace(image[..., 1], 3))[12:-12, 12:-12], 0.998)


def snapshot(material, size=(400, 300)):
    """A material photographed at an angle, in uneven light, with a green leaf on it."""
    y, x = (np.indices(size[::-1]) - np.array(size[::-1])[:, None, None] / 2) / size[0]
    depth = 1 + 0.25 * y + 0.15 * x
    places = [(y + 0.05 * x) / depth * size[0], (x - 0.05 * y) / depth * size[0]]
    planes = np.moveaxis(material, 2, 0)
    image = np.dstack([ndimage.map_coordinates(one, np.add(places, len(one) / 2), mode="grid-wrap") for one in planes])
    image[np.hypot(x - 0.1, 2 * y - 0.2) < 0.05] = (0.1, 0.8, 0.05)
    return np.float32(image * np.exp(0.5 * x - 1.2 * (x**2 + y**2))[..., None]).clip(0, 1)


def leaves(image):
    """The number of pixels as green as `snapshot`'s leaf."""
    return int((image[..., 1] > 4.0 * image[..., [0, 2]].max(axis=2) + 0.2 * image.max()).sum())
