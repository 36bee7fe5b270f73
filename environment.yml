# For Binder, or `conda env create -f environment.yml` in a clone.
name: fertmodel
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -c constraints.txt
      - -e .[book]  # editable, so that a student's change to a kernel takes effect
      - nbval
