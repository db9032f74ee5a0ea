# `make docs` builds the manual into site/. Paths are from the repository's root.
site_name: survconcord
site_description: Validate survival models in Python and R, with the time-dependent Uno C-index
strict: true
watch: [README.md, vignettes, python]
hooks: [scripts/manual_hooks.py]
extra_css: [docs/manual.css]

nav:
  - What should I report?: docs/start.md
  - Install: README.md
  - Tutorials:
      - Getting started: vignettes/getting-started.md
      - A published validation: vignettes/validation.md
      - Centres and missing values: vignettes/centres.md
      - Start/stop rows: vignettes/start-stop.md
      - Tuning: vignettes/tuning.md
  - How to:
      - docs/validate.md
      - docs/command-line.md
      - Pass your model: docs/models.md
      - Work in R: docs/r.md
      - Use subgroups, centres or imputations: docs/designs.md
      - Judge usefulness: docs/usefulness.md
      - Get a single measure: docs/horizons.md
      - Cross-validate: docs/cross-validation.md
      - Allow for delayed entry: docs/entry.md
      - Allow for competing risks or dependent censoring: docs/extensions.md
      - Run the paper's studies: docs/studies.md
      - Upgrade: docs/upgrading.md
  - Methods:
      - docs/choosing.md
      - docs/conventions.md
      - docs/methods/horizons.md
      - docs/methods/weights.md
      - docs/methods/intervals.md
      - docs/diagnostics.md
      - docs/checks.md
      - docs/methods/simulations.md
      - vignettes/paper.md
      - docs/validation.md
      - docs/performance.md
      - docs/architecture.md
      - CONTRIBUTING.md
  - Reference:
      - docs/reference/validation.md
      - docs/reference/indices.md
      - docs/reference/horizons.md
      - docs/reference/usefulness.md
      - docs/reference/comparing.md
      - docs/reference/results.md
      - docs/reference/diagnostics.md
      - Accepted input: docs/inputs.md
      - docs/reference/inputs.md
      - docs/reference/errors.md
      - docs/reference/models.md
      - docs/reference/simulate.md

validation:
  nav: { omitted_files: warn, absolute_links: warn }
  links: { anchors: warn, absolute_links: warn, unrecognized_links: warn }

theme:
  name: material
  font: false
  icon: { logo: material/chart-bell-curve-cumulative }
  features: [content.code.copy, content.tabs.link, navigation.footer, navigation.sections, search.highlight]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      toggle: { icon: material/weather-night, name: Dark }
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      toggle: { icon: material/weather-sunny, name: Light }

extra:
  # The hooks write this file. With "iframe-worker" in its name, `offline` adds no script from a CDN.
  polyfills: [search/instead-of-iframe-worker.js]

markdown_extensions:
  - toc: { permalink: true, toc_depth: 3 }
  - pymdownx.arithmatex: { generic: true, inline_syntax: [dollar], block_syntax: [dollar] }
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.tabbed: { alternate_style: true }

plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: { warn_missing_types: false }
            extensions: [dataclasses, scripts/manual_docstrings.py]
            filters: ["!^_"]
            merge_init_into_class: true
            separate_signature: true
            line_length: 80
            show_attribute_values: false
            show_root_heading: true
            show_root_full_path: false
            show_signature_annotations: true
            show_source: false
