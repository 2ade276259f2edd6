import pytest

from swatchwork.engine.formats.map_names import find_set


@pytest.mark.parametrize(
    "names",
    [
        ["Bark_1K_Color.jpg", "Bark_1K_Roughness.jpg", "Bark_1K_NormalGL.jpg", "Bark_1K_Displacement.jpg"],
        ["rusty_metal_diff_2k.jpg", "rusty_metal_rough_2k.exr", "rusty_metal_nor_gl_2k.exr", "rusty_metal_disp_2k.png"],
        ["Wall_BaseColor.PNG", "Wall_Roughness.PNG", "Wall_Normal_OpenGL.PNG", "Wall_Height.PNG"],
    ],
    ids=["ambientCG", "Poly Haven", "Substance"],
)
def test_any_map_finds_its_siblings_and_no_others(names, write):
    paths = [write("x", name) for name in (*names, "Other_Color.jpg", "Bark_2K_Metalness.jpg")][:4]
    for path in paths:
        assert find_set(path) == dict(zip(("color", "roughness", "normal", "height"), paths, strict=True))


def test_a_lone_photograph_is_colour_whatever_its_name(write):
    assert list(find_set(write("x", "rusty_metal.png"))) == ["color"]
