from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import samples
from distributed import LocalCluster
from image_files import read

from swatchwork import engine
from swatchwork.cli.main import main
from swatchwork.engine.parallel import processes

BOXES = [(1000 * index, -index, 64, 48) for index in range(40)]


def test_any_executor_gives_the_pixels_of_one_process():
    swatches = [samples.blobs(seed=seed) for seed in range(2)]
    alone = [engine.synthesize(swatch, (70, 70), effort=0.1).image for swatch in swatches]
    with ThreadPoolExecutor(2) as threads:
        for how in ({"processes": 2}, {"executor": threads}):
            results = engine.synthesize_batch(swatches, (70, 70), effort=0.1, **how)
            assert np.array_equal([result.image for result in results], alone)


def test_a_dask_cluster_gives_the_same_pixels_though_a_worker_dies(endless, tmp_path):
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as cluster, processes.cluster(cluster.scheduler_address) as executor:
        regions = engine.render_regions(endless, BOXES, executor=executor)
        made, victim = [next(regions)], psutil.Process(cluster.workers[0].pid)
        victim.kill()
        made += regions
        victim.wait(20)
        words = ["endless", str(samples.FIXTURES / "format-1.endless"), "--tiles", "2", "--size", "64", "-o"]
        assert main([*words, str(tmp_path / "far.png"), "--scheduler", cluster.scheduler_address]) == 0
    assert main([*words, str(tmp_path / "near.png"), "--jobs", "1"]) == 0
    assert np.array_equal(read(tmp_path / "far_0002.png"), read(tmp_path / "near_0002.png"))
    assert np.array_equal([maps["color"] for maps in made], [endless.region(*box) for box in BOXES])
