cmocka = dependency('cmocka', required: get_option('unit_tests'))
if not cmocka.found()
  subdir_done()
endif

# The kernels' tests are compiled once for each precision, and the last is what the others use.
foreach suffix, flags : {'_single': ['-DLODESTONE_SINGLE', '-DSINGLE_ROUND_OFF=1e-4'], '': []}
  common = {'dependencies': [kernels, cmocka], 'build_by_default': false}
  support = static_library(f'test_support@suffix@', 'batches.c', 'plain.c', 'plain_linear.c', c_args: flags, kwargs: common)
  kernel_test = common + {'link_with': support}
  foreach name : ['basis', 'capturing', 'contacts', 'cooling', 'diffusion', 'dual_energy', 'exchange', 'interface', 'lean_faces', 'limiters', 'linear_flux', 'mass_flux', 'operator', 'sources', 'pull', 'boundaries', 'transfer']
    if name != 'basis' or suffix == ''
      program = executable(f'test_@name@@suffix@', f'test_@name@.c', c_args: flags, kwargs: kernel_test)
      test(name + suffix, program, suite: 'kernels', timeout: 600)
    endif
  endforeach
endforeach

foreach isa, vector_flags : vector_types
  flags = vector_flags + '-Wno-psabi'
  program = executable(f'test_roots_@isa@', 'test_roots.c', c_args: flags, kwargs: kernel_test)
  test(f'roots_@isa@', program, suite: 'kernels')
  foreach set : isa.endswith('single') ? [] : ['ideal_mhd', 'isothermal_mhd']
    program = executable(f'test_waves_@set@_@isa@', 'test_waves.c', c_args: flags + set_flags[set], kwargs: kernel_test)
    test(f'waves_@set@_@isa@', program, suite: 'kernels')
  endforeach
  if on_x86 and not get_option('emulate_avx512')
    program = executable(f'test_flops_@isa@', 'test_flops.c', '../../bench/kernels/flops.c',
                         c_args: flags + kernel_flags, kwargs: kernel_test)
    test(f'flops_@isa@', program)
  endif
endforeach

if get_option('kernels_only')
  subdir_done()
endif
unit_test = kernel_test + {'dependencies': [core, cmocka]}
test('force', executable('test_force', 'test_force.c', kwargs: unit_test), timeout: 600)
test('hull', executable('test_hull', 'test_hull.c', dependencies: [core, cmocka], build_by_default: false))
test('dense_output', executable('test_dense_output', 'test_dense_output.c', kwargs: unit_test))
test('tracers', executable('test_tracers', 'test_tracers.c', kwargs: unit_test))
test('rate_tail', executable('test_rate_tail', 'test_rate_tail.c', kwargs: unit_test))
test('growth', executable('test_growth', 'test_growth.c', kwargs: unit_test), env: ['OMP_NUM_THREADS=2', 'MALLOC_PERTURB_=0'])
test('fullest_rank', executable('test_fullest_rank', 'test_fullest_rank.c', kwargs: unit_test), env: ['OMP_NUM_THREADS=1'])

# Its own copies of the two files take the place of the library's, whose markers are off.
if compiler.has_header('likwid-marker.h')
  marked = ['test_markers.c', '../../src/util/machine/markers.c', '../../src/util/machine/phases.c']
  test('markers', executable('test_markers', marked, c_args: '-DLODESTONE_LIKWID', kwargs: unit_test))
endif

mpiexec = find_program(launcher_names, required: false)
foreach name : ['fourier', 'mesh', 'mesh_fields', 'refinement', 'solver']
  program = executable(f'test_@name@', f'test_@name@.c', 'trees.c', kwargs: unit_test)
  test(name, program, env: ['OMP_NUM_THREADS=2'], is_parallel: false, timeout: 300)
  foreach ranks : mpiexec.found() ? ['2', '3'] : []
    test(f'@name@_on_@ranks@_ranks', mpiexec, args: ['-n', ranks, program], is_parallel: false, timeout: 300)
  endforeach
endforeach
