"""`exowalk export`."""

from experiments.commands.options import ConfigArgument, MachineOption, SetOption


def export(
    config: ConfigArgument = None, machine: MachineOption = None, assignments: SetOption = None
) -> None:
    """Print the simulated model as MJCF, which MuJoCo's own viewer opens."""
    from experiments.commands.overrides import configure
    from models import export_mjcf
    from sim import Scenario

    settings = configure(config, machine=machine, assignments=assignments)
    setup = settings.setup(settings.planners[0])
    print(export_mjcf(setup.body(Scenario()), setup.physics, machine=setup.machine), end="")
