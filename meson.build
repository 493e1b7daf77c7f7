project(
  'lodestone',
  'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>= 0.61',
  default_options: ['c_std=c11', 'optimization=2', 'debug=false', 'b_ndebug=true', 'warning_level=2'],
)

compiler = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  '-Wpointer-arith',
  '-DLODESTONE_VERSION="@0@"'.format(meson.project_version()),
  language: 'c',
)

if get_option('fuzzers')
  add_project_arguments('-fsanitize=fuzzer-no-link', language: 'c')
endif

root = include_directories('.')
libm = compiler.find_library('m', required: false)
likwid = compiler.find_library('likwid', has_headers: 'likwid-marker.h', required: get_option('likwid'))
if likwid.found()
  add_project_arguments('-DLODESTONE_LIKWID', language: 'c')
endif

subdir('kernels')
if get_option('kernels_only')
  subdir('tests/unit')
  subdir_done()
endif

openmp = dependency('openmp')
muparser = dependency('muparser', include_type: 'system')
fftw = dependency('fftw3', include_type: 'system')
zlib = dependency('zlib')
libdl = compiler.find_library('dl', required: false)

# HDF5 must be the build for the same MPI. Meson's own search for MPI misses MPICH.
mpi = dependency('mpich', required: get_option('mpi') == 'mpich', include_type: 'system')
if mpi.found() and get_option('mpi') != 'other'
  hdf5_names = ['hdf5-mpich', 'hdf5']
  launcher_names = ['mpiexec.mpich', 'mpiexec']
else
  mpi = dependency('mpi', language: 'c', required: false, include_type: 'system')
  hdf5_names = ['hdf5-openmpi', 'hdf5']
  launcher_names = ['mpiexec.openmpi', 'mpiexec']
  if not mpi.found() and not compiler.has_function('MPI_Init', prefix: '#include <mpi.h>')
    error('MPI was not found. Load its module, or set CC to its compiler wrapper.')
  endif
endif
hdf5 = dependency(hdf5_names, include_type: 'system')
if not compiler.has_header_symbol('hdf5.h', 'H5_HAVE_PARALLEL', dependencies: [hdf5, mpi])
  error('This HDF5 has no MPI support. Load or install a parallel HDF5.')
endif

subdir('src')

lodestone = executable('lodestone', cli_sources, dependencies: core, install: true)
install_headers('include/lodestone/plugin.h', subdir: 'lodestone')
import('pkgconfig').generate(
  name: 'lodestone',
  description: 'The header for plug-ins of the MHD solver Lodestone',
  libraries: '-lm',
  install_dir: get_option('datadir') / 'pkgconfig',
)
install_man('docs/lodestone.1')
shared = get_option('datadir') / 'lodestone'
install_subdir('params', install_dir: shared)
install_subdir('examples', install_dir: shared, exclude_files: ['clumps.h5', 'cloud_in_wind.so'])

subdir('bench/kernels')
subdir('bench/scale')
subdir('tests/unit')
subdir('tests/fuzz')
