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

# Fast maths, which is Intel's default, loses the NaNs that mean "none", and the exact sums.
is_intel = compiler.get_id() in ['intel', 'intel-llvm']
precise = is_intel ? ['-fp-model=precise'] : []
add_project_arguments(precise, language: 'c')
add_project_link_arguments(precise, language: 'c')
if compiler.get_id() == 'intel-llvm' # the kernels then choose their own contraction to FMA
  add_project_arguments(compiler.get_supported_arguments('-Wno-overriding-option'), language: 'c')
endif
foreach flag : get_option('c_args')
  if flag in ['-Ofast', '-fast', '-ffast-math', '-ffinite-math-only', '-funsafe-math-optimizations'] or flag.startswith('-fp-model=fast')
    error(f'Lodestone gives wrong results with @flag@. Take it out of CFLAGS, or -Dc_args.')
  endif
endforeach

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
has_both_precisions = get_option('precisions').length() == 2
if not has_both_precisions and (get_option('kernels_only') or get_option('unit_tests').enabled() or get_option('benchmarks').enabled())
  error('The unit tests and the benchmarks need both precisions; leave out -Dprecisions.')
endif
if get_option('kernels_only')
  subdir('tests/unit')
  subdir_done()
endif

# Meson misses an OpenMP that is newer than itself, and gives icx another compiler's flag.
openmp = is_intel ? dependency('', required: false) : dependency('openmp', required: false)
if not openmp.found()
  flag = is_intel ? '-qopenmp' : '-fopenmp'
  openmp = declare_dependency(compile_args: flag, link_args: flag)
  if not compiler.has_function('omp_get_wtime', prefix: '#include <omp.h>', dependencies: openmp)
    error(f'OpenMP was not found: with @flag@, the compiler lacks omp.h or its library.')
  endif
endif
muparser = dependency('muparser', include_type: 'system')
fftw = dependency('fftw3', include_type: 'system')
zlib = dependency('zlib')
jansson = dependency('jansson', version: '>= 2.8', include_type: 'system') # keeps the keys' order
libdl = compiler.find_library('dl', required: false)

subdir('configure')

# Another library's prefix may hold GNU's iconv.h, which then takes the place of the C library's.
uses_iconv = '''#include <iconv.h>
int main(void) { return iconv_close(iconv_open("", "")); }'''
iconv = []
if not compiler.links(uses_iconv, dependencies: [mpi, hdf5, muparser, fftw, zlib, jansson], name: 'iconv')
  iconv = compiler.find_library('iconv')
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

if has_both_precisions
  subdir('bench/kernels')
  subdir('bench/scale')
  subdir('tests/unit')
endif
subdir('tests/fuzz')
