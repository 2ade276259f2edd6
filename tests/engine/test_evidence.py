import numpy as np
import pytest
import samples
from scipy import stats

from swatchwork.engine import SwatchworkError
from swatchwork.engine.evidence import energy, ranks

CSV = ",stone,,\nuser,a,b,c\n1,1,2,3\n2,1,3,2\n3,2,1,3\n4,1,2,3\n"


@pytest.mark.parametrize(
    "data",
    [
        CSV.encode(),
        CSV.replace(",", ";").replace("\n", "\r\n").encode("utf-8-sig"),
        CSV.replace(",", "\t").encode("utf-16"),
    ],
)
def test_rank_statistics(data, write):
    summary = ranks.summarise(ranks.read_rankings([write(data, "ranks.csv")])["stone"])
    assert summary.mean_ranks == {"a": 1.25, "b": 2, "c": 2.75}
    friedman = stats.friedmanchisquare([1, 1, 2, 1], [2, 3, 1, 2], [3, 2, 3, 3]).statistic
    assert summary.kendalls_w == pytest.approx(friedman / (4 * 2))
    assert summary.wilcoxon["a", "c"] < 0.13 < summary.wilcoxon["a", "b"]


def test_a_bad_rank_names_its_line(write):
    with pytest.raises(SwatchworkError, match="line 4: 'x'"):
        ranks.read_rankings([write(CSV.replace("2,1,3,2", "2,1,x,2"), "ranks.csv")])


def test_texture_energy_is_the_lab_distance_to_the_nearest_patch():
    sample = samples.blobs()
    assert energy.texture_energy(sample, sample[9:50, 3:]) == pytest.approx(0, abs=1e-3)
    assert energy.texture_energy(np.zeros((16, 16, 3)), np.ones((20, 20, 3))) == pytest.approx(100, abs=0.1)


def test_hold_out_follows_the_thesis():
    image = samples.coordinates((95, 90))
    swatch, reference = energy.hold_out(image)
    assert np.array_equal(swatch, image[:30, :30]) and np.array_equal(reference, image[:, 30:90])
