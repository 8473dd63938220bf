# conda env create --file envs/environment.yaml, then `pip install --no-deps -e .` for the command.
name: homespread
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
