# ./run mkdocs build --strict   writes site/index.html, which opens from the disk and loads nothing from the network.
# Its search needs a server: ./run mkdocs serve
site_name: yieldlab
site_description: Estimate, test and stress-test term-structure models of interest rates
use_directory_urls: false
hooks: [scripts/manual.py]

theme:
  name: material
  font: false
  palette: {primary: blue grey}
  features: [navigation.sections, content.code.copy]

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            inherited_members: true
            docstring_options: {returns_multiple_items: false, returns_named_value: false, warn_missing_types: false}

# scripts/manual.py makes index.md, notebook.md, bundled.md and reference.md.
nav:
  - Overview: index.md
  - Start:
      - Tutorial: tutorial.md
      - Notebook: notebook.md
      - choosing.md
      - equations.md
      - glossary.md
  - Data:
      - data.md
      - bundled.md
      - curves.md
      - premia.md
      - what_if.md
      - surveys.md
  - Models:
      - models.md
      - affine.md
      - shadow_rates.md
  - Estimators:
      - estimators/README.md
      - Kalman filter: estimators/kalman.md
      - Linearized filter: estimators/linearized_kalman.md
      - Exact filter: estimators/exact_filter.md
      - Exact ML: estimators/exact_ml.md
      - Simulated ML: estimators/simulated_ml.md
      - ACM: estimators/acm.md
      - EMM: estimators/emm.md
      - One short rate: estimators/short_rate.md
  - Using a fit:
      - forecasting.md
      - benchmarks.md
      - bonds.md
      - inference.md
      - warnings.md
  - Studies:
      - studies.md
      - your_paper.md
      - audit.md
      - clusters.md
  - The papers:
      - papers/duan_simonato.md
      - papers/chen_scott.md
      - papers/duffee_stanton.md
      - papers/mcmanus_watt.md
      - papers/bianchi_cesari_panattoni.md
  - Reference:
      - library.md
      - reference.md
      - cli.md
      - platforms.md
      - limits.md
      - performance.md
      - extending.md
      - architecture.md
