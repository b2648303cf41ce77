import os

import pytest

# Tests run side by side on small matrices, where more BLAS threads only get in each other's way.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")


@pytest.fixture
def project(tmp_path, monkeypatch):
    """An empty project as the working directory, under a name with a space and an accent."""
    root = tmp_path / "mon café"
    (root / "nbs").mkdir(parents=True)
    (root / "settings.ini").write_text("[reproduce]\nworkers = 2\ndpi = 30\n")
    monkeypatch.chdir(root)
    return root
