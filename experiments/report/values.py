"""The figures of a sweep whose variants have `vary`."""

import itertools
from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure

from experiments.config.config import combination_of
from experiments.figures.style import with_note
from experiments.figures.values import value_curves, value_heatmaps
from experiments.report.listing import without_local_paths
from experiments.store.storage import Results
from experiments.text.wording import marked, needs_note

_MOST_KEYS = 3  # whose pairs get a heatmap


def value_figures(results: Results) -> Iterator[Figure]:
    """For each such variant, its rates against each key, and then over each pair of keys."""
    config = results.config
    made = {name: own for name in config.planners if (own := combination_of(config, name))}
    for variant in dict.fromkeys(own.variant for own in made.values()):
        values = {
            name: {".".join(key): _shown(value) for key, value in own.values.items()}
            for name, own in made.items()
            if own.variant == variant
        }
        table = pd.DataFrame(values.values(), index=list(values))
        keys = [key for key in table if table[key].astype(str).nunique() > 1]
        rows = results.runs.set_index("planner").join(table[keys], how="inner")
        rows = rows.reset_index(drop=True)
        if rows.empty or not keys:
            continue
        needs = {variant: [need for name in values for need in results.needs.get(name, [])]}
        note = f"{marked(variant, needs)} {needs_note(needs)}".strip()
        yield with_note(value_curves(rows, keys), note)
        pooled = ", pooled over its other settings" * (len(keys) > 2)
        for across, up in itertools.combinations(keys[:_MOST_KEYS], 2):
            yield with_note(value_heatmaps(rows, across, up), note + pooled)


def _shown(value: object) -> object:
    return without_local_paths(value) if isinstance(value, str) else value
