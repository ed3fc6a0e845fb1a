site_name: exowalk
site_description: A simulation benchmark for the walking controllers of rehabilitation exoskeletons
use_directory_urls: false # so that the built site also opens straight from the disk

theme:
  name: material
  font: false # the site needs no network
  features: [navigation.sections, navigation.footer, content.code.copy]

extra_css: [tables.css]
hooks: [docs/site/pages.py]
exclude_docs: /site/
not_in_nav: /results/

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/site/fields.py]
            docstring_style: google
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            merge_init_into_class: true
            members_order: source
            filters: ["!^_"]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start:
      - Overview: index.md
      - tutorial.md
      - terms.md
  - Quote a figure:
      - results.md
      - speed.md
      - protocol.md
  - Run a study:
      - config.md
      - requests.md
      - patient.md
      - limits.md
      - clusters.md
  - Read what came out:
      - report.md
      - replay.md
      - formats.md
  - Bring your own:
      - own-controller.md
      - policy.md
      - plugins.md
      - gaits.md
      - own-robot.md
      - gymnasium.md
  - Judge a change:
      - regression.md
      - tuning.md
  - Understand it:
      - model.md
      - controller.md
      - guarded.md
      - replanner.md
      - architecture.md
      - upgrading.md
  - Python API:
      - Overview: api.md
      - api/experiments.md
      - api/experiments.figures.md
      - api/sim.md
      - api/controllers.md
      - api/models.md
      - api/replanner.md
      - api/replanner.analysis.md
