"""`exowalk export`."""

from experiments.commands.options import ConfigArgument


def export(config: ConfigArgument = None) -> None:
    """Print the simulated model as MJCF, which MuJoCo's own viewer opens."""
    from experiments.commands.overrides import configure
    from models import export_mjcf

    settings = configure(config)
    setup = settings.setup(settings.planners[0])
    print(export_mjcf(setup.robot or setup.patient, setup.physics), end="")
