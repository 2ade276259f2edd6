import pytest
from scipy import stats

from swatchwork.engine import SwatchworkError
from swatchwork.engine.evidence import ranks

CSV = ",stone,,\nuser,a,b,c\n1,1,2,3\n2,1,3,2\n3,2,1,3\n4,1,2,3\n"


@pytest.mark.parametrize(
    "data",
    [
        CSV.encode(),
        f"A study, March\nBy the team,,,\n\n{CSV}".encode(),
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
