# For Binder, or `conda env create`. postBuild then compiles the kernels.
name: fertmodel
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
