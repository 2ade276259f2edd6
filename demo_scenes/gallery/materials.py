"""The bundled materials. Each is built up as it came to be: laid, broken, worn and soiled."""

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from .brushes import (
    SIDE,
    Random,
    Surface,
    X,
    Y,
    blades,
    cells,
    crystals,
    darts,
    each,
    facets,
    lichen,
    mix,
    noise,
    own,
    soil,
    step,
    strew,
    terraces,
    tinted,
)


def cobbles(rng: Random) -> Surface:
    cell, depth = cells(rng, 47, 1.5, 2.8, unevenness=0.4)
    depth += 0.55 * own(rng, cell, facets(rng, 11)) - each(rng, cell, 0.2, 1.3)
    broken = own(rng, cell, facets(rng, 26)) + 0.4 * own(rng, cell, facets(rng, 9))
    worn = step(depth + 2 * broken, 6, 16)
    height = 10 * (1 - np.exp(-depth.clip(0) / 5.5)) * each(rng, cell, 0.75, 1.15) + (0.9 - 0.4 * worn) * broken
    height += 0.35 * terraces(1.3 * own(rng, cell, noise(rng, 9, 4, 0.5))) + 0.1 * noise(rng, 0.9)
    palette = [
        (0.53, 0.51, 0.47),
        (0.43, 0.43, 0.43),
        (0.55, 0.5, 0.43),
        (0.38, 0.39, 0.4),
        (0.52, 0.45, 0.4),
        (0.6, 0.57, 0.52),
    ]
    tone = (
        1
        + 0.07 * own(rng, cell, noise(rng, 9, 5, 0.8))
        + crystals(rng, 0.6) * each(rng, cell, 0.05, 0.17)
        + 0.07 * worn
    )
    stones = Surface(
        tinted(rng, palette, cell.max() + 1, 0.07)[cell] * tone[..., None], height, 0.8 - 0.27 * worn + 0.04 * broken
    )
    stones.stain((0.5, 0.38, 0.25), 0.3 * step(own(rng, cell, noise(rng, 8, 5)), 0.7, 2))
    stones.stain((0.33, 0.3, 0.24), 0.5 * step(depth + 1.5 * noise(rng, 3, 3), 7, 1))
    lichen(rng, stones, 1 - worn, 2.2)
    joints = soil(rng, (0.36, 0.32, 0.26))
    joints.stain(np.multiply.outer(1 + 0.25 * noise(rng, 0.7), (0.27, 0.32, 0.14)), step(noise(rng, 12, 4), 0.2, 1))
    return joints.under(stones, step(depth, 0.6, 1.9)).weathered(5, 13)


def bricks(rng: Random) -> Surface:
    down, across = 42.6, 118.0
    row = np.floor((y := Y + 11) / down).astype(int)
    cell = row * 8 + np.floor((x := X + row % 2 * across / 2 + 23) / across).astype(int)
    y = y % down + each(rng, cell, -0.7, 0.7) + each(rng, cell, -0.012, 0.012) * (x % across - across / 2)
    x = x % across + each(rng, cell, -1, 1)
    inset = np.stack([np.minimum(y, down - y), np.minimum(x, across - x)])
    depth = -1.2 * np.log(np.exp(-inset / 1.2).sum(axis=0)) + 0.5 * noise(rng, 5, 4)
    chips = step(own(rng, cell, noise(rng, 5, 3, 0.5)) - 0.16 * depth, 0.25, 0.5)
    pits, creases = step(noise(rng, 1.2, 2), 2, 2.7), step(own(rng, cell, noise(rng, (1, 7), 2)), 2, 2.8)
    sand = noise(rng, 0.55)
    height = 4 * step(depth, 2, 5.5) * each(rng, cell, 0.8, 1.25) + 0.3 * own(rng, cell, noise(rng, 7, 4, 0.55))
    height += 0.07 * sand - pits - 0.8 * creases - chips * (1.3 + 0.3 * facets(rng, 6))
    palette = [
        (0.57, 0.31, 0.22),
        (0.63, 0.37, 0.25),
        (0.5, 0.28, 0.21),
        (0.6, 0.33, 0.23),
        (0.45, 0.28, 0.23),
        (0.66, 0.44, 0.31),
    ]
    tone = 1 + 0.065 * own(rng, cell, noise(rng, (6, 12), 5, 0.85)) + 0.045 * sand - 0.3 * pits - 0.15 * creases
    clay = Surface(
        tinted(rng, palette, cell.max() + 1, 0.06)[cell] * tone[..., None], height, 0.82 + 0.04 * sand + 0.1 * chips
    )
    fired = own(rng, cell, noise(rng, (12, 22), 5, 0.55)) + each(rng, cell, -0.8, 0.8)
    clay.stain(np.multiply.outer(tone, (0.31, 0.24, 0.22)), 0.6 * step(fired, 0.2, 2.2))
    clay.stain(np.multiply.outer(tone, (0.68, 0.42, 0.28)), 0.55 * chips)
    clay.stain((0.76, 0.7, 0.63), 0.4 * step(noise(rng, 9, 5, 0.85) + 0.35 * sand - 0.05 * depth, 0.2, 2.2))
    clay.stain((0.8, 0.74, 0.64), 0.7 * step(noise(rng, 0.7), 2.7, 3.1))
    raked = noise(rng, 8, 4)
    mortar = Surface(
        np.multiply.outer(1 + 0.09 * crystals(rng, 0.55) + 0.06 * raked, (0.69, 0.66, 0.59)),
        0.8 + 0.5 * raked + 0.15 * sand,
        0.95 + 0 * X,
    )
    return mortar.under(clay, step(depth - 0.25 * raked, 2.6, 3.7)).weathered(3, 7)


def bark(rng: Random) -> Surface:
    cell, depth = cells(rng, 27, 2.4, 1.3, stretch=0.24, unevenness=0.4)
    edge = depth + 0.9 * noise(rng, (5, 2), 3)
    layers = terraces(np.minimum(edge / 1.6, 3 + 0.12 * depth + 1.25 * own(rng, cell, noise(rng, (11, 5), 4, 0.45))))
    splits = step(np.abs(own(rng, cell, noise(rng, (3.5, 16), 3, 0.45))), 0.14, 0.02) * step(noise(rng, 8), 0, 0.8)
    fibres, plate = noise(rng, (3, 0.6), 2), step(edge, 0, 6)
    height = 4 * plate * each(rng, cell, 0.7, 1.3) + 1.25 * layers - 1.8 * splits * plate + 0.16 * fibres
    flake = cell * 12 + np.round(layers).clip(0, 11).astype(int)
    palette = [(0.46, 0.39, 0.33), (0.44, 0.4, 0.36), (0.5, 0.39, 0.3), (0.4, 0.35, 0.31), (0.53, 0.49, 0.44)]
    tone = (1 + 0.06 * fibres + 0.07 * noise(rng, 5, 4, 0.9))[..., None]
    wood = Surface(tinted(rng, palette, flake.max() + 1, 0.05)[flake] * tone, height, 0.86 + 0.03 * fibres)
    wood.stain((0.42, 0.27, 0.18) * tone, 0.8 * step(layers, 3, 1))
    wood.stain((0.2, 0.14, 0.1) * tone, step(edge, 2, -0.5) + 0.5 * splits)
    lichen(rng, wood, step(layers, 2, 4), 2.0)
    return wood.weathered(4, 9, 0.17)


def pebbles(rng: Random) -> Surface:
    ground = soil(rng, (0.34, 0.31, 0.26))
    palette = [
        (0.62, 0.6, 0.56),
        (0.43, 0.44, 0.45),
        (0.66, 0.6, 0.51),
        (0.33, 0.34, 0.35),
        (0.55, 0.46, 0.38),
        (0.76, 0.74, 0.69),
        (0.52, 0.5, 0.45),
    ]
    for count, least, most in ((900, 4, 8), (300, 9, 15), (105, 15, 25)):
        strew(rng, ground, rng.uniform(least, most, count), palette)
    return ground.weathered(7, 11, 0.04)


def moss(rng: Random) -> Surface:
    cushions = -1.6 * facets(rng, 42) - 0.8 * facets(rng, 15)
    dry = step(noise(rng, 14, 4) - 0.25 * cushions, 0.5, 2.2)
    green = mix(
        mix((0.23, 0.32, 0.09), (0.43, 0.5, 0.14), step(cushions + 1.3 * noise(rng, 12, 3), -3, 4)),
        (0.42, 0.36, 0.17),
        0.8 * dry,
    )
    bed = Surface(0.45 * green, cushions - 1, 0.92 + 0 * X)
    shoots, leaves = rng.uniform(0, SIDE, (9000, 1, 1, 2)) @ np.array([1, 1j]), np.linspace(0, 1, 7)
    ways = np.exp(
        1j * (rng.uniform(0, 7, shoots.shape) + np.arange(6)[:, None] + rng.normal(0, 0.25, (len(shoots), 6, 1)))
    )
    points = (shoots + ways * leaves * rng.uniform(2, 5.5, ways.shape)).ravel()
    lifts = np.broadcast_to(rng.uniform(0, 2.4, shoots.shape) + 0.7 * leaves, (*ways.shape[:2], len(leaves))).ravel()
    tops = np.zeros((SIDE, SIDE))
    np.maximum.at(tops, (points.imag.astype(int) % SIDE, points.real.astype(int) % SIDE), lifts)
    tops = ndimage.gaussian_filter(tops, 0.45)
    bed.colour, bed.height = green * (0.55 + 0.3 * tops)[..., None], cushions + 0.7 * tops
    strew(rng, bed, rng.uniform(2.2, 3.4, 45), [(0.42, 0.3, 0.17), (0.3, 0.22, 0.15), (0.52, 0.42, 0.25)], slim=3.3)
    return bed.weathered(7, 7, 0.05)


def terrazzo(rng: Random) -> Surface:
    sand = crystals(rng, 0.55)
    slab = Surface(
        np.multiply.outer(1 + 0.04 * sand + 0.012 * noise(rng, 12, 4), (0.82, 0.79, 0.74)),
        0.02 * sand,
        0.42 + 0.04 * noise(rng, 10, 4),
    )
    palette = [
        (0.66, 0.42, 0.33),
        (0.3, 0.37, 0.35),
        (0.78, 0.66, 0.48),
        (0.58, 0.59, 0.56),
        (0.25, 0.24, 0.24),
        (0.9, 0.88, 0.84),
        (0.89, 0.85, 0.78),
    ]
    taken, marble, veins = np.zeros((SIDE, SIDE)), noise(rng, 5, 4), step(np.abs(noise(rng, 9, 4, 0.55)), 0.2, 0)
    for distance, inset, share in (
        (40, 4, 0.5),
        (24, 2.5, 0.8),
        (15, 1.8, 0.9),
        (9, 1.3, 0.9),
        (6, 1, 0.7),
        (4, 0.9, 0.4),
    ):
        cell, depth = cells(rng, distance, 0.02 * distance, 0.4, rng.uniform(0.7, 1), 0.5)
        chips = step(depth + 0.015 * distance * facets(rng, 9) - inset * each(rng, cell, 0.7, 1.8), -0.5, 0.5)
        free = np.bincount(cell.ravel(), (chips * ndimage.maximum_filter(taken, 3)).ravel()) < 0.5
        chips *= free[cell] & (each(rng, cell, 0, 1) < share)
        stone = (
            tinted(rng, palette, cell.max() + 1, 0.04)[cell]
            * (1 + 0.055 * own(rng, cell, marble) + 0.03 * sand)[..., None]
        )
        stone = mix(stone, (0.85, 0.83, 0.78), own(rng, cell, veins) * each(rng, cell, -0.3, 0.55).clip(0))
        slab, taken = slab.under(Surface(stone, 0.14 + 0 * X, 0.22 + 0.03 * marble), chips), np.maximum(taken, chips)
    slab.height -= 0.5 * step(noise(rng, 0.8), 2.8, 3.3) * (1 - taken)
    return slab.weathered(2, 2, 0.1)


def weave(rng: Random) -> Surface:
    pitch, threads = 21.3, []
    u, v = (X + 0.8 * noise(rng, 18)) / pitch, (Y + 0.8 * noise(rng, 18)) / pitch
    for across, along, grain, flip, dye in (
        (u, v, (9, 0.6), 1, (0.3, 0.39, 0.46)),
        (v, u, (0.6, 9), -1, (0.76, 0.7, 0.59)),
    ):
        thread, aside = np.floor(across).astype(int) + 1, across % 1 - 0.5
        slubs = own(rng, thread, noise(rng, np.multiply(grain, 1.5) + 5))
        twist = pitch * (along * 0.55 + across * flip)
        fibres = ndimage.map_coordinates(
            noise(rng, (12, 0.55), 2), [pitch * along, twist + 31 * thread], order=1, mode="grid-wrap"
        )
        body = np.sqrt((1 - (aside / (0.43 + 0.035 * slubs + 0.012 * fibres)) ** 2).clip(0))
        rise = (
            4
            + 3.6 * body
            + 2.6 * flip * np.sin(np.pi * along) * (-1) ** thread
            + 0.3 * fibres
            + 0.45 * np.sin(twist * 0.55 + 2 * thread)
        )
        tone = (1 + 0.075 * fibres + 0.05 * slubs) * each(rng, thread, 0.94, 1.06)
        threads.append(
            Surface(
                mix((0.16, 0.15, 0.14), np.multiply.outer(tone, dye), step(body, 0, 0.5)),
                rise * (body > 0),
                0.88 + 0.03 * fibres,
            )
        )
    cloth = threads[1].under(threads[0], step(threads[0].height - threads[1].height, -0.4, 0.4))
    cloth.height = ndimage.gaussian_filter(cloth.height, 0.6)
    cloth.weathered(4, 6, 0.06)
    for _ in range(3):  # Stray fibres.
        cloth.stain(
            (0.8, 0.77, 0.7), 0.4 * step(np.abs(noise(rng, 7, 2, 0.3)), 0.07, 0) * step(noise(rng, 5), 0.7, 1.3)
        )
    return cloth


def dry_earth(rng: Random) -> Surface:
    cell, depth = cells(rng, 50, 2.6, 0.8, unevenness=0.45)
    depth += 0.55 * noise(rng, 14, 2) + 0.4 * facets(rng, 7)
    hairline = step(own(rng, cell, cells(rng, 25, 2.2, 0.4)[1]), 1.0, 0) * step(noise(rng, 11), -0.3, 0.7)
    skin, dust = step(own(rng, cell, noise(rng, 7, 4, 0.6)) + 0.03 * depth, -0.85, -0.7), noise(rng, 1.2, 2, 1)
    height = 5 * step(depth, 0, 2.6) + 2.6 * np.exp(-depth.clip(0) / 9) * each(rng, cell, 0.3, 1.3)
    height += 0.6 * skin - 1.1 * hairline + 0.25 * noise(rng, 6, 3) + dust * (0.2 - 0.13 * skin)
    tone = 0.94 + 0.06 * skin + 0.035 * noise(rng, 12, 5, 0.8) + 0.025 * dust - 0.2 * hairline
    clay = Surface(
        tinted(rng, [(0.68, 0.58, 0.46), (0.65, 0.54, 0.42)], cell.max() + 1, 0.02)[cell] * tone[..., None],
        height,
        0.93 - 0.08 * skin,
    )
    clay.stain((0.76, 0.7, 0.6), 0.4 * step(depth + 2 * noise(rng, 5, 3), 9, 2) * skin)
    earth = soil(rng, (0.29, 0.22, 0.16), 300).under(clay, step(depth, -0.1, 1.7))
    strew(rng, earth, rng.uniform(1, 1.7, 260) ** 2, [(0.62, 0.53, 0.43), (0.5, 0.45, 0.39), (0.7, 0.63, 0.53)])
    return earth.weathered(3, 9)


def grass(rng: Random) -> Surface:
    turf, lush = soil(rng, (0.3, 0.26, 0.18), 500), noise(rng, 15, 4, 0.6)
    straw = [(0.62, 0.56, 0.36), (0.5, 0.43, 0.27), (0.55, 0.54, 0.32)]
    green = [(0.45, 0.52, 0.26), (0.52, 0.57, 0.29), (0.39, 0.48, 0.26), (0.57, 0.6, 0.33)]
    lean = noise(rng, 20, 2) + 1j * noise(rng, 20, 2)
    blades(rng, turf, rng.uniform(0, SIDE, (9000, 2)) @ (1, 1j), 0.2 * lean, 17, 1.5, straw)
    for count, length, rise, least in ((1500, 11, 3.5, -1.9), (650, 17, 5.5, -0.5)):
        tufts = rng.uniform(0, SIDE, (count, 2))
        tufts = tufts[lush[tuple(tufts.astype(int).T[::-1])] > least + rng.normal(0, 0.5, count)] @ (1, 1j)
        roots = (tufts[:, None] + rng.normal(0, 2.6, (len(tufts), 18, 2)) @ (1, 1j)).ravel()
        blades(rng, turf, roots, 0.55 * lean, length, rise, green * 3 + straw[::2])
    turf.stain(turf.colour * (1.12, 1.04, 1.04), step(noise(rng, 18, 3), 0, 1.8))
    turf.height = ndimage.gaussian_filter(turf.height, 0.6)
    return turf.weathered(3, 7, 0.03)


def cliff(rng: Random) -> Surface:
    cell, depth = cells(rng, 78, 1.7, 0.5, stretch=1.7, unevenness=0.75)
    small, chip = cells(rng, 27, 0.9, 0.4, stretch=1.3, unevenness=0.75)
    height = 3.2 * noise(rng, (16, 30), 3, 0.5)
    small, depth = own(rng, cell, small), depth + 0.3 * facets(rng, 8)
    for block, rise, tilt in ((cell, 5, 0.22), (np.unique(cell * 9999 + small, return_inverse=True)[1], 1.1, 0.2)):
        block = block.reshape(SIDE, SIDE)
        areas = np.bincount(block.ravel()).clip(1)
        height += each(rng, block, -rise, rise)
        for axis in (X, Y):
            height += each(rng, block, -tilt, tilt) * (axis - (np.bincount(block.ravel(), axis.ravel()) / areas)[block])
    beds = own(rng, cell, noise(rng, (2.5, 22), 3, 0.6))
    height = ndimage.gaussian_filter(height, 0.8) + 0.45 * terraces(1.2 * beds) + 0.45 * facets(rng, 10)
    cracks = step(depth, 2.2, 0) * step(noise(rng, 18, 2), -0.6, 0.9)
    cracks += 0.6 * step(own(rng, cell, chip), 0.9, 0) * step(noise(rng, 12), 0.5, 1.3)
    palette = [(0.56, 0.54, 0.5), (0.52, 0.51, 0.49), (0.58, 0.54, 0.48)]
    tone = 1 + 0.06 * noise(rng, 12, 6, 0.85) + 0.035 * beds + 0.07 * crystals(rng, 0.6) - 0.4 * cracks
    rock = Surface(
        tinted(rng, palette, cell.max() + 1, 0.03)[cell] * tone[..., None],
        height - 3 * cracks + 0.1 * noise(rng, 0.8),
        0.85 + 0.04 * beds,
    )
    rock.stain(np.multiply.outer(tone, (0.56, 0.44, 0.31)), 0.5 * step(noise(rng, (10, 13), 5, 0.75), 0.5, 2))
    rock.stain(np.multiply.outer(tone, (0.33, 0.33, 0.32)), 0.4 * step(noise(rng, (20, 11), 5, 0.6), 0.5, 2.2))
    lichen(rng, rock, 1 - cracks.clip(0, 1), 1.9)
    return rock.weathered(5, 11, 0.1)


def roof_tiles(rng: Random) -> Surface:
    down, across = 46.4, 62.0
    grit, skin, batch = noise(rng, 0.55), noise(rng, 6, 5, 0.8), noise(rng, (16, 7), 4, 0.6)
    roof = Surface(np.multiply.outer(1 + 0 * X, (0.13, 0.1, 0.09)), -4 + 0 * X, 0.95 + 0 * X)
    palette = [(0.62, 0.37, 0.25), (0.56, 0.33, 0.24), (0.67, 0.44, 0.3), (0.5, 0.33, 0.26), (0.59, 0.4, 0.3)]
    for row in range(int(SIDE / down) + 1, -1, -1):  # From the eaves up.
        cell, x = np.divmod(X + row % 2 * across / 2 + 17, across)
        cell, x = cell.astype(int), x - across / 2
        up = row * down + 19 + each(rng, cell, -1.3, 1.3) + each(rng, cell, -0.025, 0.025) * x - 0.0022 * x**2 - Y
        inset = np.stack([up, across / 2 - np.abs(x + each(rng, cell, -0.5, 0.5)) - 1.1]).clip(-30, 200)
        depth = -1.5 * np.log(np.exp(-inset / 1.5).sum(axis=0)) + 0.3 * skin - 2 * step(noise(rng, 5, 2), 1.7, 2.6)
        tone = 1 + 0.06 * own(rng, cell, skin) + 0.04 * grit
        height = 7 * (1 - up / down) + 2 * step(depth, 0, 3) - 0.0016 * x**2 + 0.15 * own(rng, cell, skin) + 0.06 * grit
        tiles = Surface(tinted(rng, palette, cell.max() + 1, 0.06)[cell] * tone[..., None], height, 0.78 + 0.04 * skin)
        soot = step(own(rng, cell, batch) + each(rng, cell, -0.8, 0.6) + 1.2 * up / down, 0.3, 2.6)
        tiles.stain(np.multiply.outer(tone, (0.3, 0.26, 0.22)), 0.6 * soot)
        roof.stain((0.13, 0.1, 0.09), 0.8 * step(up, -1, 2))
        roof = roof.under(tiles, step(depth, -0.5, 0.7))
    lichen(rng, roof, step(roof.height, 3, 6), 2.2)
    return roof.weathered(4, 6, 0.06)


def planks(rng: Random) -> Surface:
    down = 56.5
    row, y = np.divmod(Y + 21, down)
    row = row.astype(int)
    x = X - ((row * 0.382 + 0.2) % 1 * 0.8 + 0.1) * SIDE
    cell, knots, bulge = 2 * row + (x > 0), np.zeros((SIDE, SIDE)), np.zeros((SIDE, SIDE))
    for at in darts(rng, 120):
        apart, board = (
            np.hypot((X - at[0]) / 1.7, Y - at[1]),
            cell == cell[tuple(at.astype(int).clip(0, SIDE - 1)[::-1])],
        )
        radius = rng.uniform(2.5, 5)
        knots += board * step(apart, radius + 1.2, radius - 1) * (0.8 + 0.2 * np.cos(2.6 * apart))
        bulge += board * 3.5 * radius / (1 + (apart / radius / 2.2) ** 2)
    heart = np.hypot(y - each(rng, cell, -20, 75), each(rng, cell, 14, 40) + 3.2 * own(rng, cell, noise(rng, (30, 70))))
    years = (heart + each(rng, cell, -0.035, 0.035) * x + bulge + 0.4 * noise(rng, (3, 14), 2)) / each(rng, cell, 3, 5)
    late, fibres = step((years + 0.3 * np.sin(1.7 * years)) % 1, 0.35, 0.9), own(rng, cell, noise(rng, (0.5, 7), 2))
    late, streaks = ndimage.gaussian_filter(late, 0.5), own(rng, cell, noise(rng, (4, 45), 4, 0.8))
    splits = step(own(rng, cell, noise(rng, (0.6, 22))) + 1.3 * step(np.abs(x), 45, 0), 2.3, 2.9)
    depth = np.minimum(np.minimum(y, down - y) + 0.3 * noise(rng, (2, 18), 3), np.abs(x) + 0.5)
    palette = [(0.58, 0.45, 0.32), (0.52, 0.4, 0.29), (0.6, 0.5, 0.38), (0.53, 0.45, 0.36)]
    tone = 1.05 - 0.17 * late + 0.045 * fibres + 0.05 * streaks - 0.4 * splits
    height = 4 * step(depth, 0, 3) + each(rng, cell, 0, 0.8) + 0.3 * late + 0.08 * fibres - 0.9 * splits
    wood = Surface(tinted(rng, palette, cell.max() + 1, 0.05)[cell] * tone[..., None], height, 0.72 - 0.07 * late)
    wood.stain(np.multiply.outer(tone, (0.5, 0.48, 0.44)), 0.45 * step(streaks - 0.08 * depth, -0.8, 1.5))
    wood.stain((0.28, 0.18, 0.11), 0.85 * knots + 0.012 * bulge)
    wood.stain((0.12, 0.09, 0.07), step(depth, 1.8, 0.6))
    return wood.weathered(3, 8, 0.05)


PAINTERS: dict[str, Callable[[Random], Surface]] = {
    painter.__name__: painter
    for painter in (cobbles, bricks, bark, pebbles, moss, terrazzo, weave, dry_earth, grass, cliff, roof_tiles, planks)
}
