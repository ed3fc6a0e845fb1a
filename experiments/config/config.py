"""Everything that decides a sweep's rows, validated, from Python or from a TOML file."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from pydantic import Field, ValidationError, create_model, field_validator, model_validator

from controllers.gait.settings import GAITS, Gait
from controllers.planners.registry import PLANNERS
from controllers.plugins.names import Name, name_of
from experiments.config.axes import GRIDS, Draws, Grid
from experiments.config.config_file import ConfigFile
from experiments.config.gait_files import GaitFile, gait_of_section
from experiments.config.realistic import with_realistic
from experiments.config.scenarios import Scenarios, refuse_too_many
from experiments.config.setup_paths import move_files
from experiments.config.traces import TraceFile, trace_of_section
from experiments.config.variants import Variants
from experiments.text.messages import describe_field_error, one_line, unknown_name
from models.settings import FrozenDict, Settings
from sim.scenario import Setup
from sim.trace import Trace

_SHARED: dict[str, Any] = {
    name: (field.annotation, field)
    for name, field in Setup.model_fields.items()
    if name not in ("planner", "options")
}
if TYPE_CHECKING:
    _SharedSettings = Setup
else:
    _SharedSettings = create_model("SharedSettings", __base__=Settings, **_SHARED)


class Config(_SharedSettings):
    """A `Setup` for several planners, and the scenarios to run them on.

    Sections may be given as dicts, `gait` and `grid` also by name, and `gait` and `trace` as
    CSV files.
    """

    planners: tuple[Name, ...] = Field(
        ("naive", "replan"),
        min_length=1,
        description="built-in, a variant, file.py:Class, module:Class or lib.so",
    )
    variants: Variants = FrozenDict()
    timeout: float = Field(
        60.0, ge=0.1, le=86400.0, description="s of wall time after which a run counts as hung"
    )
    grid: Grid = Grid()
    random: Draws | None = None
    folder: Path = Field(
        default_factory=Path.cwd, exclude=True, description="where relative paths start"
    )

    def setup(self, planner: str) -> Setup:
        """What a `Simulator` needs to run one planner, with files found from `folder`."""
        shared = {name: getattr(self, name) for name in _SHARED}
        own: dict[str, Any] = {"planner": planner}
        if variant := self.variants.get(planner):
            own = variant.changes_to(self) | {"options": self._with_paths(variant.options)}
        elif self.variants and not (planner in PLANNERS or re.search(r"[:.]", name_of(planner))):
            raise ValueError(unknown_name("planner", planner, [*self.variants, *PLANNERS]))
        return move_files(Setup(**shared | own), self._find)

    def scenarios(self) -> Scenarios:
        """What each planner is run on: a lazy sequence."""
        return Scenarios(self.grid, self.random, self.gait.single_support)

    def replace(self, **changes: Any) -> Self:
        """A validated copy with other values for some fields."""
        # A grid's name may yet decide these.
        unset = {"machine", "gait"} - self.model_fields_set
        kept = {name: value for name, value in self if name not in unset}
        if "variants" in changes and "planners" not in self.model_fields_set:
            del kept["planners"]
        return type(self)(**kept | changes)

    def stored(self) -> dict[str, Any]:
        """As JSON, complete but for `folder`."""
        return self.model_dump(mode="json", exclude_none=True)

    def _find(self, path: Path) -> Path:
        return Path(os.path.abspath(self.folder / os.path.expanduser(path)))

    def _with_paths(self, options: dict[str, Any]) -> dict[str, Any]:
        """An option that names a file, such as a policy's, is then tracked and sent like code."""
        texts = {key: Path(value) for key, value in options.items() if isinstance(value, str)}
        return options | {
            key: path
            for key, path in texts.items()
            if path.suffix and os.path.isfile(self._find(path))
        }

    @model_validator(mode="before")
    @classmethod
    def _expand(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        given, grid = dict(given), given.get("grid", {})
        axes = {"name": grid} if isinstance(grid, str) else grid
        axes = dict(axes) if isinstance(axes, Grid) else axes
        if isinstance(axes, dict) and axes.get("name") == "realistic":
            given = with_realistic(given, axes)
        if isinstance(given.get("variants"), dict) and given["variants"]:
            given.setdefault("planners", list(given["variants"]))
        trace = given.get("trace")
        trace = {"file": trace} if isinstance(trace, str | Path) else trace
        if isinstance(trace, dict) and not trace.keys() <= Trace.model_fields.keys():
            given["trace"] = trace_of_section(trace, Path(given.get("folder", "")))
        gait = given.get("gait")
        if isinstance(gait, str | Path) and gait not in GAITS and Path(gait).suffix:
            gait = {"file": gait}
        if isinstance(gait, dict) and gait.keys() & GaitFile.model_fields.keys():
            given["gait"] = gait_of_section(gait, given)
        if isinstance(grid, Grid):
            grid = {name: getattr(grid, name) for name in grid.model_fields_set}
        if given.get("random") is not None and isinstance(grid, dict):
            given["grid"] = {"name": "none"} | grid
        return given

    @field_validator("planners", mode="before")
    @classmethod
    def _split_planners(cls, given: Any) -> Any:
        return split_names(given) if isinstance(given, str) else given

    @field_validator("planners")
    @classmethod
    def _refuse_repeats(cls, planners: Sequence[str]) -> Sequence[str]:
        if len(set(planners)) < len(planners):
            raise ValueError("a planner is listed twice")
        return planners

    @field_validator("grid", mode="before")
    @classmethod
    def _named_grid(cls, given: Any) -> Any:
        if isinstance(given, str) and given not in GRIDS:
            raise ValueError(unknown_name("grid", given, GRIDS))
        return {"name": given} if isinstance(given, str) else given

    @field_validator("gait", mode="before")
    @classmethod
    def _named_gait(cls, given: Any) -> Any:
        given = {"name": given} if isinstance(given, str) else given
        if not isinstance(given, dict) or not isinstance(name := given.get("name"), str):
            return given
        if name in GAITS:
            return GAITS[name].model_dump() | given
        if len(given) == 1:
            raise ValueError(unknown_name("gait", name, GAITS))
        return given

    @field_validator("gait")
    @classmethod
    def _label_gait(cls, gait: Gait) -> Gait:
        """A row that says `standard` must mean the protocol's."""
        if not gait.name.isprintable() or gait.name != gait.name.strip():
            raise ValueError(f"the name {gait.name!r} has a hidden character or a space at an end")
        if gait == GAITS.get(gait.name, gait):
            return gait
        return gait.model_copy(update={"name": f"{gait.name}-modified"})

    @model_validator(mode="after")
    def _check_scenarios(self) -> Self:
        scenarios = self.scenarios()
        refuse_too_many(len(scenarios) * len(self.planners))
        if "trace" in scenarios.requests() and not self.trace:
            raise ValueError('request = "trace" needs trace = "FILE.csv"')
        return self


def load_config(path: str | Path, **changes: Any) -> Config:
    """Read a TOML file, with `changes` in place of its keys. Its paths start from its folder."""
    path = Path(path)
    file = ConfigFile(
        path, Config, {"trace": TraceFile.model_fields, "gait": GaitFile.model_fields}
    )
    try:
        return Config.model_validate(file.table | changes | {"folder": path.absolute().parent})
    except ValidationError as error:
        first = error.errors()[0]
        raise file.error(first["loc"], describe_field_error(first)) from None
    except OSError as error:
        raise file.error(["trace" if "trace" in file.table else "gait"], one_line(error)) from None


def split_names(names: str) -> list[str]:
    """The names in a list with commas."""
    return [name.strip() for name in names.split(",") if name.strip()]
