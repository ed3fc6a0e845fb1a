import shutil
from pathlib import Path

import pytest

from experiments import load_config
from experiments.run.parallel.bundle import pack, unpack
from experiments.run.parallel.job import Job
from models import InputWarning, RobotError, RobotFile, build_robot, robot_digest, robot_files
from sim import Setup

ROBOTS = Path(__file__).parent / "robots"


def test_the_digest_follows_every_file_but_not_the_folder(biped):
    robot, usual = biped(), robot_digest(biped())
    files = robot_files(robot)
    assert [path.name for path in files] == ["biped.xml", "legs.xml", "chest.obj"]
    digests = [robot_digest(robot)]
    for path in files:
        path.write_text(path.read_text().replace("0 ", "0.0 ", 1))
        digests.append(robot_digest(robot))
    assert digests[0] == usual
    assert len(set(digests)) == 4


def test_an_edited_include_is_read_again(biped):
    robot = biped()
    before = build_robot(robot).model.body_mass.sum()
    legs = robot.mjcf.with_name("legs.xml")
    legs.write_text(legs.read_text().replace('mass="2.2"', 'mass="3.2"'))
    assert build_robot(robot).model.body_mass.sum() == pytest.approx(before + 2)


def test_files_saved_on_windows_are_the_same_robot(biped):
    robot, usual = biped(), biped()
    for path in robot.mjcf.parent.glob("*.xml"):
        path.write_text(path.read_text(), encoding="utf-8-sig", newline="\r\n")
    assert robot_digest(robot) == robot_digest(usual)
    assert (build_robot(robot).model.body_mass == build_robot(usual).model.body_mass).all()


def test_utf16_is_refused_by_name(biped):
    robot = biped()
    robot.mjcf.write_text(robot.mjcf.read_text(), encoding="utf-16")
    with pytest.raises(ValueError, match="save it as UTF-8"):
        build_robot(robot)


@pytest.mark.parametrize("name", ["biped.mjcf", "BIPED.XML", "bipède 2.xml"])
def test_the_files_name_does_not_matter(biped, name):
    robot = biped()
    path = robot.mjcf.rename(robot.mjcf.with_name(name))
    if name == "biped.mjcf":
        robot.mjcf.write_text("<mujoco/>")  # a neighbour that must not be read in its place
    model = build_robot(robot.model_copy(update={"mjcf": path})).model
    assert model.body_mass.sum() == pytest.approx(32.5)


def test_links_stand_where_they_are_here_and_on_a_worker(biped, tmp_path):
    robot, store = biped(), tmp_path / "store"
    store.mkdir()
    for path in (robot.mjcf, robot.mjcf.with_name("meshes")):
        path.symlink_to(path.rename(store / f"real {path.name}"))
    job = unpack(pack(Job((Setup(robot=robot),), {}, 1.0)), tmp_path / "worker")
    for file in (robot, job.setups[0].robot):
        assert build_robot(file).model.body_mass.sum() == pytest.approx(32.5)
        assert robot_digest(file) == robot_digest(biped())


def test_a_missing_mesh_that_is_only_drawn_is_a_warning(biped):
    hat = '<geom type="mesh" mesh="hat" contype="0" conaffinity="0" mass="0"/>'
    chest = '<body name="chest" pos="0 0 0.9">'
    robot = biped(("<asset>", '<asset><mesh file="hat.stl"/>'), (chest, chest + hat))
    with pytest.warns(InputWarning, match=r"hat\.stl, which is only drawn"):
        assert build_robot(robot).model.body_mass.sum() == pytest.approx(32.5)


@pytest.mark.parametrize(
    "texture", ['type="2d" file="wood.png"', 'type="cube" fileup="wood.png"'], ids=["2d", "cube"]
)
def test_a_missing_texture_is_a_warning(biped, texture):
    assets = f'<asset><texture name="wood" {texture}/><material name="wood" texture="wood"/>'
    with pytest.warns(InputWarning, match=r"wood\.png, which is only drawn"):
        assert build_robot(biped(("<asset>", assets))).model.body_mass.sum() == pytest.approx(32.5)


def test_a_missing_mesh_is_told_from_another_with_its_file_name(tmp_path):
    shutil.copytree(ROBOTS, tmp_path, dirs_exist_ok=True)
    robot = load_config(tmp_path / "same_mesh_name.toml").setup("naive").robot
    with pytest.warns(InputWarning, match=r"trunk\.obj, which is only drawn"):
        assert build_robot(robot).model.nmesh == 1
    (tmp_path / "collision/trunk.obj").rename(tmp_path / "trunk.obj")
    with pytest.raises(RobotError, match=r"needs .*collision.trunk\.obj, which is missing"):
        build_robot(robot)


def test_a_mesh_beside_an_included_file_is_found_and_watched(biped):
    mesh = '<mesh name="chest" file="chest.obj" scale="0.001 0.001 0.001"/>'
    robot = biped((mesh, '<include file="parts/assets.xml"/>'))
    parts = robot.mjcf.with_name("meshes").rename(robot.mjcf.with_name("parts"))
    (parts / "assets.xml").write_text(f"<mujocoinclude>{mesh}</mujocoinclude>")
    assert parts / "chest.obj" in robot_files(robot)
    assert build_robot(robot).model.body_mass.sum() == pytest.approx(32.5)


def test_a_stripped_path_is_followed(biped):
    stripped = ('meshdir="meshes"', 'meshdir="meshes" strippath="true"')
    robot = biped(stripped, ('file="chest.obj"', 'file="/home/author/chest.obj"'))
    assert robot.mjcf.parent / "meshes/chest.obj" in robot_files(robot)


@pytest.mark.parametrize(
    ("old", "new", "encoding"),
    [
        ("<robot", '\n<?xml version="1.0"?>\n<robot', "utf-8-sig"),
        ("<robot", "<!-- ---- 30° ---- -->\n<robot", "cp1252"),
        ("</robot>", "<gazebo><sensor:camera/></gazebo></robot>", "utf-8"),
    ],
    ids=["late declaration", "dashes and degrees", "undeclared prefix"],
)
def test_a_urdf_that_ros_reads_is_read(tmp_path, old, new, encoding):
    shutil.copytree(ROBOTS / "walker_description", tmp_path, dirs_exist_ok=True)
    robot = RobotFile(mjcf=tmp_path / "urdf/walker.urdf")
    before = build_robot(robot).model
    robot.mjcf.write_text(robot.mjcf.read_text().replace(old, new), encoding=encoding)
    after = build_robot(robot).model
    assert (after.nmesh, after.body_mass.tolist()) == (1, before.body_mass.tolist())


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (b" \r\n", "is empty"),
        (b'<mujoco><worldbody><body name="pi\xe8ce"/></worldbody></mujoco>', "save it as UTF-8"),
        (b'<robot name="r">\n<!--\n-->\n<link></robot>', "not valid XML.*line 4"),
        (b'<robot xmlns:xacro="x"><xacro:leg/></robot>', "expand them first"),
    ],
    ids=["empty", "cp1252", "broken", "xacro"],
)
def test_an_unreadable_file_is_refused_with_the_cause(tmp_path, contents, message):
    (tmp_path / "robot.xml").write_bytes(contents)
    with pytest.raises(RobotError, match=message):
        build_robot(RobotFile(mjcf=tmp_path / "robot.xml"))
