# `make docs` builds the site into site/. Any warning, such as a broken link, fails the build.
site_name: ssl-gym
site_description: A RoboCup Small Size League simulator in which a policy learns which play to run
strict: true
use_directory_urls: false # so that site/index.html opens without a server

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]

exclude_docs: |
  __pycache__/
  draw_plays.py

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            allow_inspection: false # read the source only, so that nothing is compiled
            docstring_options:
              returns_multiple_items: false
              returns_named_value: false
              warn_missing_types: false
            docstring_section_style: list
            filters: ["!^_", "!^close_extras$", "!^load$"]
            heading_level: 3
            inherited_members: true
            merge_init_into_class: true
            preload_modules: [sim]
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - tutorial.md
  - How to:
      - training-further.md
      - experiments.md
      - tuning.md
      - extending.md
      - tactics.md
      - export.md
      - calibration.md
      - next-opponent.md
      - other-simulators.md
      - own-ai.md
      - match-day.md
  - Reference:
      - environment.md
      - robot-control.md
      - training.md
      - plays.md
      - scenarios.md
      - settings.md
      - robots.md
      - viewer.md
      - deploy.md
      - protocols.md
      - rules.md
      - api.md
  - Background:
      - results.md
      - team.md
      - planners.md
      - architecture.md
      - performance.md
      - papers.md
      - glossary.md
