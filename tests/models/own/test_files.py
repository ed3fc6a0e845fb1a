import pytest

from experiments.run.parallel.bundle import pack, unpack
from experiments.run.parallel.job import Job
from models import InputWarning, build_robot, robot_digest, robot_files
from sim import Setup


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
