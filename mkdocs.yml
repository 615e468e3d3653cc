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
  - Tutorials:
      - tutorials/referee.md
      - tutorials/author.md
      - tutorials/economist.md
      - A term premium in a notebook: notebook.md
  - How-to guides:
      - how-to/choosing.md
      - how-to/premia.md
      - Add surveys: how-to/surveys.md
      - Forecast and diagnose: how-to/forecasting.md
      - how-to/what_if.md
      - Model the lower bound: how-to/shadow_rates.md
      - Compare with benchmarks: how-to/benchmarks.md
      - Test in small samples: how-to/inference.md
      - Fit zero curves: how-to/curves.md
      - Price bonds: how-to/bonds.md
      - Write your own paper: how-to/your_paper.md
      - Check the numbers: how-to/audit.md
      - Add your own parts: how-to/extending.md
      - Run on a cluster: how-to/clusters.md
      - Set up your system: how-to/platforms.md
      - Upgrade: how-to/upgrading.md
  - Reference:
      - reference/commands.md
      - reference/cli.md
      - reference/library.md
      - reference.md
      - reference/studies.md
      - reference/data.md
      - bundled.md
      - reference/models.md
      - reference/affine.md
      - Estimators:
          - All estimators: reference/estimators/README.md
          - Kalman filter: reference/estimators/kalman.md
          - Linearized filter: reference/estimators/linearized_kalman.md
          - Exact filter: reference/estimators/exact_filter.md
          - Exact ML: reference/estimators/exact_ml.md
          - Simulated ML: reference/estimators/simulated_ml.md
          - ACM: reference/estimators/acm.md
          - EMM: reference/estimators/emm.md
          - One short rate: reference/estimators/short_rate.md
      - reference/warnings.md
      - reference/limits.md
      - reference/glossary.md
  - Explanation:
      - equations.md
      - explanation/build.md
      - explanation/rounding.md
      - explanation/architecture.md
  - Evidence:
      - evidence/premia.md
      - evidence/inference.md
      - evidence/others.md
      - evidence/models.md
      - evidence/curves.md
      - evidence/reproducibility.md
      - evidence/performance.md
      - The five papers:
          - papers/duan_simonato.md
          - papers/chen_scott.md
          - papers/duffee_stanton.md
          - papers/mcmanus_watt.md
          - papers/bianchi_cesari_panattoni.md
