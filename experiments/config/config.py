"""Everything that decides a sweep's rows, validated, from Python or from a TOML file."""

import contextlib
import os
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from pydantic import Field, ValidationError, create_model, field_validator, model_validator

from controllers.gait.settings import GAITS, Gait
from controllers.planners.registry import PLANNERS
from controllers.plugins.names import Name, name_of
from experiments.config.assignments import (
    dotted_keys,
    leaves,
    nested,
    refuse_wrong_key,
    split_assignments,
)
from experiments.config.axes import Draws, Grid
from experiments.config.config_file import ConfigFile, has_key
from experiments.config.cost import Cost
from experiments.config.gait_files import GaitFile, gait_of_section
from experiments.config.merging import long_form, merged, set_keys, warn_of_dropped
from experiments.config.presets import preset_of, with_preset
from experiments.config.scenarios import Scenarios, refuse_too_many
from experiments.config.setup_paths import found_from, map_paths, move_files
from experiments.config.traces import TraceFile, trace_of_section
from experiments.config.variants import MAX_PLANNERS, Variant, Variants
from experiments.config.vary import Combination, Key
from experiments.text.documents import refuse_outsized
from experiments.text.messages import describe_field_error, one_line, unknown_name
from models.errors import ConfigError
from models.settings import FrozenDict, Settings
from sim.scenario import Setup
from sim.trace import Trace

_SHARED: dict[str, Any] = {
    name: (field.annotation, field)
    for name, field in Setup.model_fields.items()
    if name not in ("planner", "options")
}
_FILE_KEYS = {"trace": TraceFile.model_fields, "gait": GaitFile.model_fields}  # beside the models'
if TYPE_CHECKING:
    _SharedSettings = Setup
else:
    _SharedSettings = create_model("SharedSettings", __base__=Settings, **_SHARED)


class Config(_SharedSettings):
    """A study: the planners to compare, the settings that they share, and the scenarios to run.

    It takes the keys of a TOML config as keyword arguments, and cannot be changed once it is made.
    A section, such as `gains`, may be a dict. `grid` and `gait` may also be names, and `gait` and
    `trace` may be the paths of CSV files.

    Raises:
        pydantic.ValidationError: A key is unknown or a value is not valid. It is a `ValueError`.

    Examples:
        >>> config = Config(planners=["replan"], grid="quick", gains={"dcm_feedback": 8})
        >>> len(config.scenarios())
        103
        >>> config.setup("replan").gains.dcm_feedback
        8.0
    """

    planners: tuple[Name, ...] = Field(
        ("naive", "replan"),
        min_length=1,
        description="built-in, a variant, file.py:Class, module:Class or lib.so",
    )
    variants: Variants = Field(FrozenDict(), description="named planners with their own settings")
    timeout: float = Field(
        60.0, ge=0.1, le=86400.0, description="s of wall time after which a run counts as hung"
    )
    grid: Grid = Field(Grid(), description="the scenarios, as every combination of some axes")
    random: Draws | None = Field(None, description="seeded random scenarios")
    cost: Cost | None = Field(None, description="the weights of the cost that `tune` lowers")
    folder: Path = Field(
        default_factory=Path.cwd, exclude=True, description="where relative paths start"
    )

    def setup(self, planner: str) -> Setup:
        """Gather what a `Simulator` needs to run one planner.

        Args:
            planner: A variant's name, a built-in planner, `file.py:Class`, `module:Class` or the
                path of a shared library. It need not be among `planners`. It may also be the
                name that a sweep gives to a combination of `vary`, such as "soft foot_leak=4".

        Returns:
            The shared settings with the variant's own laid over them, and every path absolute.

        Raises:
            ConfigError: The config has variants, and the name is none of the above.
        """
        shared = {name: getattr(self, name) for name in _SHARED}
        own: dict[str, Any] = {"planner": planner}
        if variant := variant_of(self, planner):
            own = variant.model_dump(exclude={"vary"}, exclude_none=True)
            own["options"] = map_paths(variant.options, partial(found_from, self.folder))
        elif self.variants and not (planner in PLANNERS or re.search(r"[:.]", name_of(planner))):
            raise ConfigError(unknown_name("planner", planner, [*self.variants, *PLANNERS]))
        return move_files(Setup(**merged(shared, own)), self._find)

    def scenarios(self) -> Scenarios:
        """List what each planner is run on.

        Returns:
            A sequence of `Scenario`, in the order of the rows. Each is built when it is asked for.
        """
        return Scenarios(self.grid, self.random, self.gait.single_support)

    def replace(self, **changes: Any) -> Self:
        """Copy the config with other values for some top-level keys.

        The result is what `Config` would make of the keys given so far with these in their place.

        Args:
            **changes: Top-level keys. A section replaces the whole of the old one, with a warning
                if that drops a value. To keep the rest of a section, use `merge`.

        Returns:
            The new config.

        Raises:
            pydantic.ValidationError: A key is unknown or a value is not valid.

        Examples:
            >>> Config(seconds=5).replace(grid="pushes").seconds
            5.0
        """
        config = type(self)(**set_keys(self) | {"folder": self.folder} | changes)
        given = self.model_dump(mode="json", include=set(changes), exclude_unset=True)
        warn_of_dropped(given, changes, config.stored())
        return config

    def merge(self, **changes: Any) -> Self:
        """Copy the config with other values for some keys, keeping the rest of each section.

        Tables are merged at every depth, variants and their options too. A list is replaced whole,
        and so is a gait or a trace that names a file or a built-in gait. If the planners are just
        the variants, a new variant joins them.

        Args:
            **changes: Top-level keys, each section with only the keys that are to change. None
                removes an axis or a draw.

        Returns:
            The new config.

        Raises:
            pydantic.ValidationError: A key is unknown or a value is not valid.
            ConfigError: The change is to the sizes or times of a gait that was read from a file.

        Examples:
            >>> gains = Config(gains={"foot_damping": 5}).merge(gains={"dcm_feedback": 3}).gains
            >>> gains.foot_damping, gains.dcm_feedback
            (5.0, 3.0)
        """
        given = set_keys(self) | {"folder": self.folder}
        if self.planners == tuple(self.variants):
            del given["planners"]
        return type(self)(**merged(given, changes))

    def stored(self, without: Collection[str] = ()) -> dict[str, Any]:
        """Give the settings as `summary.json` holds them.

        Args:
            without: Top-level keys to leave out. `folder` always is.

        Returns:
            Every other key, defaults included, in JSON's types. `Config(**stored)` reads it back.
        """
        stored = self.model_dump(mode="json", exclude=set(without), exclude_none=True)
        if self.random and "random" in stored:  # or reading it back would restore the preset's
            removed = (key for key, value in set_keys(self.random).items() if value is None)
            drawn = preset_of(self.grid.name).draws.keys() - self.grid.axes().keys()
            stored["random"] |= {key: None for key in removed if key in drawn}
        return stored

    def _find(self, path: Path) -> Path:
        return Path(os.path.abspath(self.folder / os.path.expanduser(path)))

    @model_validator(mode="before")
    @classmethod
    def _expand(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        refuse_outsized(given)
        given = long_form(given)
        if isinstance(grid := set_keys(given.get("grid", {})), dict):
            given = with_preset(given, grid)
            if given.get("random") is not None:
                given["grid"] = {"name": "none"} | grid
        if isinstance(given.get("variants"), dict) and given["variants"]:
            given.setdefault("planners", list(given["variants"]))
        gait, trace = given.get("gait"), given.get("trace")
        if isinstance(trace, dict) and not trace.keys() <= Trace.model_fields.keys():
            given["trace"] = trace_of_section(trace, Path(given.get("folder", "")))
        if isinstance(gait, dict) and gait.keys() & GaitFile.model_fields.keys():
            given["gait"] = gait_of_section(gait, given)
        return given

    @field_validator("planners", mode="before")
    @classmethod
    def _split_planners(cls, given: Any) -> Any:
        return split_names(given) if isinstance(given, str) else given

    @field_validator("planners")
    @classmethod
    def _check_planners(cls, planners: Sequence[str]) -> Sequence[str]:
        if len(planners) > MAX_PLANNERS:
            raise ValueError(f"{len(planners):,} planners or variants; the limit is {MAX_PLANNERS}")
        if len(set(planners)) < len(planners):
            raise ValueError("a planner is listed twice")
        return planners

    @field_validator("gait", mode="before")
    @classmethod
    def _named_gait(cls, given: Any) -> Any:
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
        """Rename a changed built-in gait, so that a row saying `standard` means the protocol's."""
        if not gait.name.isprintable() or gait.name != gait.name.strip():
            raise ValueError(f"the name {gait.name!r} has a hidden character or a space at an end")
        if gait == GAITS.get(gait.name, gait):
            return gait
        return gait.model_copy(update={"name": f"{gait.name}-modified"})

    @model_validator(mode="after")
    def _check_scenarios(self) -> Self:
        scenarios = self.scenarios()
        refuse_too_many(len(scenarios) * len(self.planners))
        if "trace" in scenarios.extremes("request") and not self.trace:
            raise ValueError('request = "trace" needs trace = "FILE.csv"')
        return self


def load_config(path: str | Path, **changes: Any) -> Config:
    """Read a config from a TOML file.

    Args:
        path: The file. Relative paths in it start from its folder.
        **changes: Top-level keys to use in place of the file's, as in `Config.replace`.

    Returns:
        The validated config.

    Raises:
        ConfigError: The file is not valid. The message names the line and the cause.
        OSError: The file cannot be read.

    Examples:
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "study.toml")
        ...     _ = path.write_text('gait = "brisk"')
        ...     config = load_config(path, seconds=5)
        >>> config.gait.name, config.seconds
        ('brisk', 5.0)
    """
    file = _open(Path(path))
    config = _validated(file, file.table | changes)
    warn_of_dropped(file.table, changes, config.stored())
    return config


def read_config(path: Path | None, overrides: Mapping[str, Any]) -> Config:
    """A file's config, or else the default one, with `overrides` merged in before it is checked."""
    if path is None:
        return Config(**overrides)
    file = _open(path)
    return _validated(file, merged(file.table, overrides), overrides)


def parse_assignments(assignments: Iterable[str], others: Collection[str] = ()) -> dict[str, Any]:
    """The config keys that KEY=VALUE texts set, as tables. A key among `others` is left out."""
    table: dict[str, Any] = {}
    ours = (text for text in assignments if text.partition("=")[0] not in others)
    for path, value in split_assignments(ours):
        for full, own in leaves(value, tuple(path)):
            keys = dotted_keys(Config, *full[1:2])
            keys |= {f"{s}.{k}": f for s, more in _FILE_KEYS.items() for k, f in more.items()}
            refuse_wrong_key(full, own, keys, others)
        table = merged(table, nested(path, value))
    if isinstance(table.get("planners"), str):
        table["planners"] = split_names(table["planners"])
    return table


def settings_of(config: Config, planner: str) -> dict[str, Any]:
    """The stored settings that one planner runs with: a variant's are laid over the config's."""
    own: dict[str, Any] = {"planner": planner, "options": {}}
    if variant := variant_of(config, planner):
        own = variant.model_dump(mode="json", exclude={"vary"}, exclude_none=True)
    return merged(config.stored(without=("planners", "variants")), own)


def with_combinations(config: Config) -> Config:
    """The config as a sweep runs it: each variant with `vary` gives way to its combinations."""
    planners: list[str] = []
    for name in config.planners:
        made = config.variants[name].combinations(name) if name in config.variants else {}
        for taken in sorted(made.keys() & config.variants.keys()):
            raise ConfigError(f"the variant {taken!r} has the name of a combination of {name!r}")
        planners += made or [name]
    if tuple(planners) == config.planners:
        return config
    try:
        return config.replace(planners=planners)
    except ValidationError as error:
        raise ConfigError(f"with the combinations of vary, {one_line(error)}") from None


def with_values(config: Config, variant: str, values: Mapping[Key, Any]) -> Config:
    """The config with these values put into one variant, which then has no `vary`."""
    changed = config.variants | {variant: config.variants[variant].with_values(values)}
    return config.model_copy(update={"variants": FrozenDict(changed)})


def combination_of(config: Config, planner: str) -> Combination | None:
    """The variant and the values that a planner's name stands for, if `vary` made that name."""
    for name, variant in config.variants.items():
        if planner.startswith(f"{name} ") and planner not in config.variants:
            with contextlib.suppress(ConfigError, KeyError):
                return variant.combinations(name)[planner]
    return None


def variant_of(config: Config, planner: str) -> Variant | None:
    """The variant of this name, whether it was written out or made by `vary`."""
    if made := combination_of(config, planner):
        return config.variants[made.variant].with_values(made.values)
    return config.variants.get(planner)


def _open(path: Path) -> ConfigFile:
    return ConfigFile(path, Config, _FILE_KEYS)


def _validated(
    file: ConfigFile, table: dict[str, Any], overrides: Mapping[str, Any] | None = None
) -> Config:
    try:
        return Config.model_validate(table | {"folder": file.path.absolute().parent})
    except ValidationError as error:
        first = error.errors()[0]
        keys = [key for key in first["loc"] if isinstance(key, str)]
        if keys and has_key(overrides, keys):  # no line of the file is to blame
            raise ConfigError(describe_field_error(first)) from None
        raise file.error(first["loc"], describe_field_error(first)) from None
    except OSError as error:
        if any(has_key(overrides, [section, "file"]) for section in _FILE_KEYS):
            raise
        raise file.error(["trace" if "trace" in file.table else "gait"], one_line(error)) from None


def split_names(names: str) -> list[str]:
    """The names in a comma-separated list."""
    return [name.strip() for name in names.split(",") if name.strip()]
