import numpy as np
import samples

from swatchwork import engine
from swatchwork.engine.endless.lookup import Swap
from swatchwork.engine.endless.prepare import best_swaps, worst_seam
from swatchwork.engine.raster.seams.window import Cut


def test_nothing_repeats_and_block_borders_do_not_show(endless):
    image, period = endless.region(0, 0, 900, 900).astype(float), 2 * endless.block_size[0]
    assert samples.correlation(image[:, period:], image[:, :-period]) < 0.35
    steps = np.abs(np.diff(image, axis=1)).mean(axis=(0, 2))
    assert steps[endless.block_size[0] - 1 :: endless.block_size[0]].mean() < 1.25 * steps.mean()
    assert samples.correlation(image, endless.with_seed(4).region(0, 0, 900, 900)) < 0.35


def test_a_lattice_is_kept_for_ever():
    sample = samples.dots([[12, 0], [0, 12]], (60, 60), noise=0.06)
    texture = engine.build_endless(sample)
    near, far = (texture.region(start, start, 240, 240) for start in (0, 12 * 10**9))
    assert samples.lattice_strength(far, np.eye(2) * 12) > 0.9 * samples.lattice_strength(sample, np.eye(2) * 12)
    assert 0.8 < samples.correlation(near, far) < 0.999


def test_patches_are_chosen_by_their_worst_seam_and_not_their_mean(endless):
    def swap(costs):
        seam = np.column_stack([np.zeros((100, 2)), costs])
        return Swap(0, None, worst_seam(Cut(0, None, None, seam, sum(costs))))

    glaring, faint = swap([0.0] * 95 + [2.0] * 5), swap([0.3] * 100)
    assert best_swaps([glaring, faint], 1) == [faint]
    for ground in {one.ground for one in endless.patches}:
        seams = [one.worst_seam for one in endless.patches if one.ground == ground]
        assert seams == sorted(seams) and seams[0] < seams[-1]
