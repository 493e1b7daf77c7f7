# All that Lodestone needs to build, without root. See docs/clusters.md.
name: lodestone
channels:
  - conda-forge
  - nodefaults
dependencies:
  - c-compiler
  - meson
  - ninja
  - pkg-config
  - mpich
  - hdf5=*=mpi_mpich_*
  - fftw=*=nompi_*
  - muparser
  - zlib
  - jansson
