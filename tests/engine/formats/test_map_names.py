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


@pytest.mark.parametrize(
    "names",
    [
        {
            "Bricks01_COL_2K_METALNESS": "color",
            "Bricks01_METALNESS_2K_METALNESS": "metallic",
            "Bricks01_NRM_2K_METALNESS": "normal",
            "Bricks01_DISP16_2K_METALNESS": "height",
            "Bricks01_DISP_2K_METALNESS": "",
            "Bricks01_BUMP16_2K_METALNESS": "",
        },
        {"Tiles05_COL_VAR1_1K": "color", "Tiles05_GLOSS_1K": "gloss", "Tiles05_COL_VAR2_1K": ""},
        {"T_Rock_2K_B": "color", "T_Rock_2K_N": "normal", "T_Rock_2K_ORM": "arm", "T_Rock_2K_D": "height"},
        {"T_Wall_A_D": "color", "T_Wall_A_N": "normal", "T_Wall_B_D": ""},
        {"Crate_AlbedoTransparency": "color", "Crate_MetallicSmoothness": "metal_gloss"},
        {"Crate_BaseMap": "color", "Crate_MaskMap": "mask_map", "Crate": ""},
        {
            "old-stone_albedo": "color",
            "old-stone_normal-ogl": "normal",
            "old-stone_bump": "",
            "old-stone_height": "height",
        },
        {"RoughMetal02Color": "color", "RoughMetal02NormalDX": "normal_directx", "RoughMetal02AO": "occlusion"},
        {"rock": "color", "rock_normal": "normal"},
        {"albedo": "color", "roughness": "roughness"},
    ],
    ids=lambda names: next(iter(names)),
)
def test_vendors_sets(names, write):
    paths = {role: write("x", f"{name}.png") for name, role in names.items()}
    paths.pop("", None)
    for path in paths.values():
        assert find_set(path) == paths


@pytest.mark.parametrize("names", [("wall_a", "wall_b", "wall_d", "wall_e"), ("rusty_metal", "rusty")])
def test_photographs_that_are_named_alike_are_no_set(names, write):
    for path in [write("x", f"{name}.jpg") for name in names]:
        assert find_set(path) == {"color": path}
