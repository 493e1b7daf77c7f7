if get_option('benchmarks').disabled() or not compiler.has_function('mallinfo2')
  subdir_done()
endif

wrapped = []
foreach name : ['halo_start_buffers', 'halo_progress', 'halo_finish']
  wrapped += f'-Wl,--wrap=@name@'
endforeach
executable('lodestone-plan', 'plan.c', 'stand_in.c', dependencies: core, link_args: wrapped)

# The whole program on SimGrid's MPI, which loads a copy for each rank. They share the kernels.
simgrid = dependency('simgrid', required: false)
if simgrid.found()
  wrapped = []
  foreach name : ['h5_start', 'memory_give_back', 'outputs_begin', 'outputs_write', 'progress_file_update', 'run_step', 'spectra_write', 'sweep_run']
    wrapped += f'-Wl,--wrap=@name@'
  endforeach
  shared_module(
    'lodestone-simulated',
    core_sources + cli_sources + files('bursts.c', 'stand_in.c'),
    c_args: [
      each_physics,
      '-I' + simgrid.get_variable('prefix') / 'include' / 'smpi',
      '-DSMPI_NO_OVERRIDE_MALLOC',
      '-include',
      'bench/scale/bursts.h',
    ],
    include_directories: root,
    link_args: wrapped,
    link_with: shared_library('shared_kernels', dependencies: kernels.as_link_whole(), build_by_default: false),
    dependencies: [simgrid, hdf5, muparser, fftw, zlib, jansson, libdl, libm, likwid, openmp],
    build_by_default: false,
  )
endif
