"""The light, sky and floor pattern that a robot is filmed in."""

import mujoco

from models.assembly import FLOOR

_SKY, _LIGHT_TILE, _DARK_TILE = (0.96, 0.97, 0.98), (0.74, 0.77, 0.8), (0.68, 0.71, 0.75)


def add_scene(spec: mujoco.MjSpec) -> None:
    """Add a sky, a light and floor tiles of 0.25 m. Flat colours keep a GIF small."""
    kind, pattern = mujoco.mjtTexture, mujoco.mjtBuiltin
    sky = spec.add_texture(name="sky", type=kind.mjTEXTURE_SKYBOX, width=8, height=48)
    sky.builtin, sky.rgb1, sky.rgb2 = pattern.mjBUILTIN_FLAT, _SKY, _SKY
    floor = spec.add_texture(name="tiles", type=kind.mjTEXTURE_2D, width=256, height=256)
    floor.builtin, floor.rgb1, floor.rgb2 = pattern.mjBUILTIN_CHECKER, _LIGHT_TILE, _DARK_TILE
    tiles = spec.add_material(name="tiles", texuniform=True, texrepeat=(4, 4), specular=0)
    tiles.textures[mujoco.mjtTextureRole.mjTEXROLE_RGB] = "tiles"
    spec.geom(FLOOR).material = "tiles"
    spec.worldbody.first_body().add_light(
        type=mujoco.mjtLightType.mjLIGHT_DIRECTIONAL,
        mode=mujoco.mjtCamLight.mjCAMLIGHT_TRACKCOM,
        pos=(0.9, -0.6, 3),
        dir=(-0.3, 0.2, -1),
        diffuse=(0.45, 0.45, 0.45),
        specular=(0.1, 0.1, 0.1),
    )
    spec.visual.headlight.ambient = (0.4, 0.4, 0.4)
    spec.visual.headlight.diffuse = (0.35, 0.35, 0.35)
    spec.visual.headlight.specular = (0, 0, 0)
    spec.visual.global_.azimuth = 130
    spec.visual.global_.elevation = -12
    spec.visual.quality.shadowsize = 2048
    spec.visual.map.shadowclip = 1.5
