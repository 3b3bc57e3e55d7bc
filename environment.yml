# For Binder and conda. The packages are pyproject.toml's, with its book extra, at the pinned
# versions. postBuild then installs pcsr itself.
name: pcsr
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -c constraints.txt
      - charset-normalizer>=3.3
      - filelock>=3.13
      - ipykernel>=6.29
      - ipython>=8
      - ipywidgets>=8.1
      - jupyter-book>=1.0.4,<2
      - latex2mathml>=3.77
      - matplotlib>=3.8.4
      - msgspec>=0.19
      - nbformat>=5.9
      - numba>=0.61
      - numpy>=2.0
      - ogs>=6.5.9
      - openpyxl>=3.1
      - pandas>=2.2
      - papermill>=2.6
      - pillow>=10
      - platformdirs>=4
      - pooch>=1.8
      - pystrata==0.5.4
      - python-calamine>=0.4
      - python-flint>=0.8
      - pyyaml>=6
      - requests>=2.31
      - scipy>=1.13
      - sphinx-argparse>=0.5
      - sphinx-mathjax-offline
      - tqdm>=4.66
