"""Small operations on images: depth, colour and resampling."""

from typing import Literal

import numpy as np
from scipy import ndimage, sparse

LUMA = np.array([0.299, 0.587, 0.114], np.float32)
# Linear sRGB to XYZ, each row divided by the D65 white.
_TO_XYZ = np.array([[0.43395, 0.37621, 0.18984], [0.21267, 0.71516, 0.07217], [0.01776, 0.10948, 0.87276]])


def to_float(image: np.ndarray) -> np.ndarray:
    if image.dtype.kind == "u":
        return np.multiply(image, np.float32(1 / np.iinfo(image.dtype).max), dtype=np.float32)
    return image.astype(np.float32, copy=False)


def to_depth(image: np.ndarray, dtype: np.dtype | type) -> np.ndarray:
    """Convert float pixels to `dtype`, rounding and clipping for the integer depths."""
    if np.dtype(dtype).kind != "u":
        return image.astype(dtype, copy=False)
    top = np.iinfo(dtype).max
    return np.clip(image * np.float32(top) + np.float32(0.5), 0, top).astype(dtype)


def size_of(image: np.ndarray) -> tuple[int, int]:
    """Return (width, height)."""
    return image.shape[1], image.shape[0]


def has_alpha(image: np.ndarray) -> bool:
    return image.shape[2] in (2, 4)


def colour(image: np.ndarray) -> np.ndarray:
    """Return the channels without alpha."""
    return image[..., :-1] if has_alpha(image) else image


def to_rgb(image: np.ndarray) -> np.ndarray:
    """Return three float channels, whatever the depth and channel count."""
    channels = to_float(colour(image))
    return channels if channels.shape[2] == 3 else np.repeat(channels, 3, axis=2)


def luminance(image: np.ndarray) -> np.ndarray:
    channels = to_float(colour(image))
    return channels @ LUMA if channels.shape[2] == 3 else channels[..., 0]


def darkness(image: np.ndarray) -> np.ndarray:
    """Return how dark each pixel is on white paper, 0 to 1."""
    return (1 - luminance(image)) * (to_float(image[..., -1]) if has_alpha(image) else 1)


def decode_srgb(values: np.ndarray) -> np.ndarray:
    return np.where(values > 0.04045, ((np.maximum(values, 0) + 0.055) / 1.055) ** 2.4, values / 12.92)


def encode_srgb(values: np.ndarray) -> np.ndarray:
    return np.where(values > 0.0031308, 1.055 * np.maximum(values, 0) ** (1 / 2.4) - 0.055, values * 12.92)


def from_linear(image: np.ndarray, premultiplied: bool = True) -> np.ndarray:
    """Return a linear float image display-encoded, with straight alpha. Its range is not clipped."""
    result = image.astype(np.float32)
    with np.errstate(invalid="ignore"):
        if premultiplied and has_alpha(image):
            result[..., :-1] /= np.where(result[..., -1:] > 0, result[..., -1:], 1)
        colour(result)[...] = encode_srgb(colour(result))
    return result


def unpremultiplied(image: np.ndarray) -> np.ndarray:
    values = to_float(image).copy()
    values[..., :-1] /= np.maximum(values[..., -1:], 1e-6)
    return to_depth(values, image.dtype)


def to_linear(image: np.ndarray) -> np.ndarray:
    """Undo `from_linear`."""
    result = to_float(image).copy()
    colour(result)[...] = decode_srgb(colour(result))
    if has_alpha(image):
        result[..., :-1] *= np.maximum(result[..., -1:], 0)
    return result


def to_lab(rgb: np.ndarray) -> np.ndarray:
    """Convert sRGB in 0..1 to CIELab."""
    xyz = decode_srgb(rgb) @ _TO_XYZ.T.astype(np.float32)
    x, y, z = np.moveaxis(np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116), -1, 0)
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], axis=-1).astype(np.float32)


def blur(image: np.ndarray, sigma: float) -> np.ndarray:
    return ndimage.gaussian_filter(image, (sigma, sigma, 0)[: image.ndim], truncate=3)


def resize(image: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """Resample to (width, height) as float32 with a tent filter, widened when shrinking."""
    result = to_float(image)
    for axis, count in ((0, size[1]), (1, size[0])):
        if result.shape[axis] != count:
            rows = np.moveaxis(result, axis, 0)
            mixed = _tent(len(rows), count) @ rows.reshape(len(rows), -1)
            result = np.moveaxis(mixed.reshape(count, *rows.shape[1:]), 0, axis)
    return np.ascontiguousarray(result)


def shrink(image: np.ndarray, side: float) -> np.ndarray:
    """Shrink to about `side` squared pixels if larger, as float32."""
    height, width = image.shape[:2]
    ratio = min(1.0, side / np.sqrt(height * width))
    return resize(image, (max(1, round(width * ratio)), max(1, round(height * ratio))))


def reduced(image: np.ndarray, step: int) -> np.ndarray:
    """Return the float mean of each `step` by `step` block. For a large image it is far quicker than `resize`."""
    if step == 1:
        return to_float(image)
    rows, columns = (n // step * step for n in image.shape[:2])
    unit, channels = 1 / step**2 / (np.iinfo(image.dtype).max if image.dtype.kind == "u" else 1), image.shape[2]
    result = np.empty((rows // step, columns // step, channels), np.float32)
    means = np.tile(np.eye(channels, dtype=np.float32) * np.float32(unit), (step, 1))
    for top in range(0, len(result), 16):  # A few rows at a time stay in the cache.
        strips = image[top * step : min((top + 16) * step, rows), :columns].reshape(-1, step, columns * channels)
        sums = strips.sum(axis=1, dtype=np.float32).reshape(-1, step * channels)
        np.matmul(sums, means, out=result[top : top + 16].reshape(-1, channels))
    return result


def spread_over(field: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """Like `resize`, and far quicker from a coarse field to a large image."""
    return resize(resize(field, (size[0], len(field))), size)


def bilinear(image: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Sample (height, width[, channels]) at pixel centres x, y; edges extend outward."""
    height, width = image.shape[:2]
    x, y = np.clip(x, 0, width - 1, dtype=np.float32), np.clip(y, 0, height - 1, dtype=np.float32)
    left, top = np.minimum(np.floor(x), max(width - 2, 0)), np.minimum(np.floor(y), max(height - 2, 0))
    across, down = x - left, y - top
    if image.ndim == 3:
        across, down = across[..., None], down[..., None]
    flat = image.reshape(height * width, *image.shape[2:])
    corner = top.astype(np.intp) * width + left.astype(np.intp)
    rows = []
    for first in (corner, corner + (width if height > 1 else 0)):
        a, b = (flat.take(at, axis=0).astype(np.float32, copy=False) for at in (first, first + (width > 1)))
        rows.append(a + across * (b - a))
    return rows[0] + down * (rows[1] - rows[0])


def interpolate(values: np.ndarray, places: np.ndarray, axis: int, wraps: bool = False) -> np.ndarray:
    """Sample linearly along the last or the next-to-last axis; the ends extend outward, unless it `wraps`."""
    low = np.floor(places).astype(int)
    mode: Literal["wrap", "clip"] = "wrap" if wraps else "clip"
    first = values.take(low, axis=axis, mode=mode).astype(np.float32, copy=False)
    weight = (places - low).astype(np.float32)
    if not weight.any():
        return first
    change = values.take(low + 1, axis=axis, mode=mode).astype(np.float32, copy=False)
    change -= first
    change *= weight if axis == values.ndim - 1 else weight[:, None]
    change += first
    return change


def enlarge(planes: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Sample square planes at `places` both ways. A matrix product would leave BLAS's threads spinning."""
    return interpolate(interpolate(planes, places, planes.ndim - 1), places, planes.ndim - 2)


def means_of(labels: np.ndarray, image: np.ndarray, count: int) -> np.ndarray:
    """Return (count, channels): the mean of an image, or of rows of pixels, over each number."""
    sums = [np.bincount(labels.ravel(), plane.ravel(), count) for plane in np.moveaxis(image, -1, 0)]
    return np.asarray(np.column_stack(sums) / np.maximum(np.bincount(labels.ravel(), minlength=count), 1)[:, None])


def dilated(mask: np.ndarray) -> np.ndarray:
    """Return a mask with the four neighbours of each pixel added. It is many times quicker than SciPy's."""
    wider = mask.copy()
    wider[1:] |= mask[:-1]
    wider[:-1] |= mask[1:]
    wider[:, 1:] |= mask[:, :-1]
    wider[:, :-1] |= mask[:, 1:]
    return wider


def widest(plane: np.ndarray, reach: int) -> np.ndarray:
    """Return the largest value within `reach` pixels along both axes: a quicker maximum filter."""
    for _ in range(2):
        done = 0
        while done < reach:
            step, before = min(done + 1, reach - done), plane
            plane = before.copy(order="K")
            np.maximum(plane[step:], before[:-step], out=plane[step:])
            np.maximum(plane[:-step], before[step:], out=plane[:-step])
            done += step
        plane = plane.T
    return plane


def box_of(mask: np.ndarray, margin: int = 0) -> tuple[slice, slice]:
    """Return the rows and columns that hold all of a mask, which must not be empty, and a margin."""
    rows, columns = (np.flatnonzero(mask.any(axis=axis)) for axis in (1, 0))
    down, across = (slice(max(int(own[0]) - margin, 0), int(own[-1]) + 1 + margin) for own in (rows, columns))
    return down, across


def fill_from_nearest(image: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Give each unknown pixel the value of the nearest known one."""
    if known.all():
        return image
    return image[tuple(ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True))]


def without_nans(image: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
    """Return the image with NaN and infinite pixels filled in, and where they were, if anywhere."""
    if image.dtype.kind != "f" or np.isfinite(image).all():
        return image, None
    broken = ~np.isfinite(image).all(axis=2)
    return (np.zeros_like(image) if broken.all() else fill_from_nearest(image, ~broken)), broken


def _tent(old: int, new: int) -> sparse.csr_matrix:
    radius = max(1.0, old / new)
    centres = (np.arange(new) + 0.5) * old / new - 0.5
    taps = np.floor(centres - radius)[:, None] + np.arange(1, int(2 * radius) + 2)
    weights = np.maximum(1 - np.abs(taps - centres[:, None]) / radius, 0)
    weights /= weights.sum(axis=1, keepdims=True)
    rows = np.repeat(np.arange(new), taps.shape[1])
    columns = np.clip(taps, 0, old - 1).astype(int).ravel()
    return sparse.csr_matrix((weights.ravel().astype(np.float32), (rows, columns)), shape=(new, old))


def alike(images: list[np.ndarray]) -> list[np.ndarray]:
    """Bring images to one depth and channel count, the richest among them."""
    if len({(image.dtype, image.shape[2]) for image in images}) == 1:
        return images
    depth = np.result_type(*images)
    coloured = any(image.shape[2] >= 3 for image in images)
    clear = any(map(has_alpha, images))
    result = []
    for image in images:
        parts = [to_rgb(image) if coloured else to_float(colour(image))]
        if clear:
            parts.append(to_float(image[..., -1:]) if has_alpha(image) else np.ones_like(parts[0][..., :1]))
        result.append(to_depth(np.concatenate(parts, axis=2), depth))
    return result


def is_normal_map(image: np.ndarray) -> bool:
    """Whether a float image looks like encoded tangent-space normals: level on average, and facing out."""
    if image.shape[2] < 3:
        return False
    across, up, out = image[..., :3].mean(axis=(0, 1))
    return bool(abs(across - 0.5) < 0.15 and abs(up - 0.5) < 0.15 and out > 0.7)
