# Finds `mpi`, and an `hdf5` that was built for it.

has_mpi = '''#include <mpi.h>
int main(int argc, char **argv) { return MPI_Init(&argc, &argv); }'''
has_parallel_hdf5 = '''#include <hdf5.h>
int main(void) { return H5Pset_fapl_mpio(H5P_DEFAULT, MPI_COMM_WORLD, MPI_INFO_NULL); }'''

# A compiler that brings its own MPI, as mpicc and Cray's cc do, must get no other.
is_wrapper = compiler.links(has_mpi, name: 'MPI, by the compiler alone')
mpi = is_wrapper ? declare_dependency() : dependency('', required: false)
if not mpi.found() and get_option('mpi') != 'other'
  # Meson's own search for MPI misses MPICH.
  mpi = dependency('mpich', required: get_option('mpi') == 'mpich', include_type: 'system')
endif
if not mpi.found()
  mpi = dependency('mpi', language: 'c', required: false, include_type: 'system')
endif
if not mpi.found()
  error('MPI was not found. Load its module, or set CC to its compiler wrapper.')
endif

family = ''
foreach name, symbol : {'mpich': 'MPICH_VERSION', 'openmpi': 'OPEN_MPI'}
  if compiler.has_header_symbol('mpi.h', symbol, dependencies: mpi)
    family = name
  endif
endforeach
if get_option('mpi') == 'mpich' and family != 'mpich'
  error('-Dmpi=mpich was given, but CC wraps another MPI. Drop one of the two.')
endif

# Debian has a name for each MPI's own tools. A wrapper from elsewhere has its launcher beside it.
launcher_names = [f'mpiexec.@family@', 'mpiexec']
if is_wrapper
  beside = import('fs').parent(find_program(compiler.cmd_array()[-1], compiler.cmd_array()[0]).full_path())
  launcher_names = [beside / launcher_names[0], beside / 'mpiexec'] + launcher_names
endif

probe = files('mpi_libraries.c')
own_libraries = ''
if meson.can_run_host_binaries()
  alone = compiler.run(probe, dependencies: [mpi, libdl], args: '-D_GNU_SOURCE', name: 'MPI alone')
  own_libraries = alone.compiled() ? alone.stdout().strip() : ''
endif

# With a wrapper for MPI, a module's HDF5 comes before the system's.
packages = [f'hdf5-@family@', 'hdf5']
tools = ['h5pcc', f'h5pcc.@family@', 'h5cc']
sources = is_wrapper ? tools + packages : packages + tools
if get_option('hdf5') != ''
  sources = [get_option('hdf5')]
endif

hdf5_source = ''
refusals = []
foreach source : sources
  candidates = []
  search_paths = []
  if source in packages
    package = dependency(source, method: 'pkg-config', required: false, include_type: 'system')
    if package.found()
      candidates += package
      search_paths += '-Wl,-rpath,' + package.get_variable('libdir', default_value: '/usr/lib')
    endif
  else
    tool = find_program(source, required: get_option('hdf5') != '')
    source = tool.found() ? tool.full_path() : source
    foreach linking : tool.found() ? [['-shlib', '-show'], ['-noshlib', '-show']] : []
      compile_args = []
      link_args = []
      foreach word : run_command(tool, '-show', '-c', 'any.c', check: false).stdout().split()
        if word.startswith('-I') and word != '-I/usr/include'
          compile_args += '-isystem' + word.substring(2)
        endif
      endforeach
      foreach word : run_command(tool, linking, check: false).stdout().split()
        if word.startswith('-L')
          link_args += [word, '-Wl,-rpath,' + word.substring(2)]
        elif word.startswith('-l') or word.startswith('-Wl,') or word.endswith('.a') or word.endswith('.so')
          link_args += word
        endif
      endforeach
      candidates += declare_dependency(compile_args: compile_args, link_args: link_args)
    endforeach
  endif

  fault = ''
  foreach hdf5 : candidates
    both = [mpi, hdf5, libdl]
    if not compiler.has_header_symbol('hdf5.h', 'H5_HAVE_PARALLEL', dependencies: both)
      fault = 'has no MPI support'
    elif not compiler.links(has_parallel_hdf5, dependencies: both, name: f'HDF5 of @source@')
      fault = 'does not link with this MPI'
      continue
    elif own_libraries == ''
      fault = ''
    else
      together = compiler.run(probe, dependencies: both, name: f'MPI with the HDF5 of @source@',
                              args: ['-D_GNU_SOURCE', '-DWITH_HDF5'] + search_paths)
      libraries = together.stdout().strip()
      if not together.compiled() or together.returncode() != 0
        fault = 'does not run with this MPI: ' + together.stderr().strip()
      else
        fault = libraries == own_libraries ? '' : 'was built for another MPI; it loads ' + libraries
      endif
    endif
    break
  endforeach
  if fault != ''
    refusals += f'\n  The HDF5 of @source@ @fault@.'
  elif candidates.length() > 0
    hdf5_source = source
    break
  endif
endforeach

mpi_source = is_wrapper ? 'that of ' + ' '.join(compiler.cmd_array()) : mpi.name()
mpi_source += own_libraries == '' ? '' : f' (@own_libraries@)'
if hdf5_source == ''
  error(f'No parallel HDF5 suits the MPI, @mpi_source@.' + ''.join(refusals) +
        '\nLoad the HDF5 that was built with this MPI, or name its h5pcc with -Dhdf5=PATH.')
endif
if own_libraries == ''
  warning('No test program could be run, so nothing shows that this HDF5 was built for this MPI.')
endif
summary({'MPI': mpi_source, 'HDF5': hdf5_source})
