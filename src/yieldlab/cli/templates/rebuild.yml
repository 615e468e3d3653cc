# Rebuilds the study on every push, and compares its tables with the accepted ones.
# Run `yieldlab accept` and commit results/reference/ whenever you mean to change a number.
name: Rebuild

on: [push, pull_request, workflow_dispatch]

permissions:
  contents: read

jobs:
  rebuild:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "PYTHON_VERSION"
          cache: pip
      - name: Install
        run: |
          pip install -r requirements.txt
          sudo apt-get update
          sudo apt-get install -y --no-install-recommends texlive-latex-recommended texlive-fonts-recommended lmodern
      - name: Build
        run: snakemake --cores all
      - name: Compare with the accepted results
        run: |
          if [ -d results/reference ]; then
            yieldlab diff
            yieldlab verify --reference
          else
            echo "::warning::Nothing was compared. Run yieldlab accept, and commit results/reference/."
            yieldlab verify
          fi
      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() }}
        with:
          name: paper
          # The report and this PDF hold no restricted data. A manuscript may.
          path: |
            paper/report.html
            paper/paper.pdf
            paper/tables/
