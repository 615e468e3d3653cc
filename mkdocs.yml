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
      - Tutorial: tutorials/author.md
      - Notebook: notebook.md
      - how-to/choosing.md
      - equations.md
      - reference/glossary.md
  - Data:
      - reference/data.md
      - bundled.md
      - how-to/curves.md
      - how-to/premia.md
      - how-to/what_if.md
      - how-to/surveys.md
  - Models:
      - reference/models.md
      - reference/affine.md
      - how-to/shadow_rates.md
  - Estimators:
      - reference/estimators/README.md
      - Kalman filter: reference/estimators/kalman.md
      - Linearized filter: reference/estimators/linearized_kalman.md
      - Exact filter: reference/estimators/exact_filter.md
      - Exact ML: reference/estimators/exact_ml.md
      - Simulated ML: reference/estimators/simulated_ml.md
      - ACM: reference/estimators/acm.md
      - EMM: reference/estimators/emm.md
      - One short rate: reference/estimators/short_rate.md
  - Using a fit:
      - how-to/forecasting.md
      - how-to/benchmarks.md
      - how-to/bonds.md
      - how-to/inference.md
      - reference/warnings.md
  - Studies:
      - reference/studies.md
      - how-to/your_paper.md
      - how-to/audit.md
      - how-to/clusters.md
  - The papers:
      - papers/duan_simonato.md
      - papers/chen_scott.md
      - papers/duffee_stanton.md
      - papers/mcmanus_watt.md
      - papers/bianchi_cesari_panattoni.md
  - Reference:
      - reference/library.md
      - reference.md
      - reference/cli.md
      - how-to/platforms.md
      - reference/limits.md
      - evidence/performance.md
      - evidence/premia.md
      - how-to/extending.md
      - explanation/architecture.md
