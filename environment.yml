# conda env create -f environment.yml && conda activate ctqec
# The ranges are those of pyproject.toml; constraints.txt fixes the exact versions.
name: ctqec
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - cvxpy>=1.6
      - ipykernel>=6.29
      - ipython>=8.20
      - ipywidgets>=8.1
      - jupyterlab>=4.2
      - matplotlib>=3.9
      - numpy>=2.0
      - papermill>=2.6
      - pillow>=10.1
      - qutip>=5.1
      - scipy>=1.15
      - threadpoolctl>=3.5
      - torch>=2.4
      - tqdm>=4.66
      - dask[distributed]>=2024.8
      - beautifulsoup4
      - build
      - check-jsonschema
      - mypy
      - nbconvert
      - nbdev>=3.3
      - playwright
      - psutil
      - pytest
      - pytest-xdist>=3.8
      - pyyaml
      - ruff
      - --editable .
