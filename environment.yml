# The same environment as ./run, for conda users: conda env create -f environment.yml
name: yieldlab
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.lock
      - -e .
