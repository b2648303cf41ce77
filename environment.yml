# conda env create -f environment.yml && conda activate ctqec
# The ranges are those of pyproject.toml. constraints.txt is left out: pip would obey it by replacing conda's builds.
name: ctqec
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.12 # conda-forge builds QuTiP 5.3 for nothing older
  - cvxpy>=1.6
  - ipykernel>=6.29
  - ipython>=8.20
  - ipywidgets>=8.1
  - jupyterlab>=4.2
  - matplotlib-base>=3.9
  - numpy>=2.0
  - papermill>=2.6
  - pillow>=10.1
  - pytorch-cpu>=2.4.1
  - qutip>=5.3
  - scipy>=1.15
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - distributed>=2024.8
  # For the site and the checks.
  - quarto=1.9.38
  - beautifulsoup4
  - nbconvert
  - mypy
  - psutil
  - pytest
  - pytest-xdist>=3.8
  - python-build
  - pyyaml
  - ruff
  - pip
  - pip:
      # On conda-forge the first has no solution for this Python, nbdev is at 2, and playwright is Node's.
      - check-jsonschema
      - nbdev>=3.3
      - playwright
      - --editable .
