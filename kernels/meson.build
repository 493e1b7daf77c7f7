# Contraction to FMA is wanted here. It is deterministic, unlike -ffast-math.
kernel_flags = ['-ffp-contract=fast', '-fno-math-errno']
if get_option('b_sanitize') != 'none' or get_option('emulate_avx512')
  kernel_flags += '-DLODESTONE_NO_UNROLL'
endif

instruction_sets = {'generic': []}
select_flags = []
on_x86 = host_machine.cpu_family() == 'x86_64'
if on_x86
  instruction_sets += {'avx2': ['-DLODESTONE_AVX2', '-mavx2', '-mfma']}
  select_flags += '-DLODESTONE_BUILT_AVX2'
endif
if get_option('emulate_avx512')
  emulation = ['-DLODESTONE_EMULATE_AVX512', '-ffp-contract=off', '-Wno-psabi']
  instruction_sets += {'avx512': ['-DLODESTONE_AVX512'] + emulation}
  select_flags += ['-DLODESTONE_BUILT_AVX512', '-DLODESTONE_EMULATE_AVX512']
elif on_x86
  instruction_sets += {'avx512': ['-DLODESTONE_AVX512', '-mavx512f', '-mfma']}
  select_flags += '-DLODESTONE_BUILT_AVX512'
endif

per_isa_sources = files(
  'dg/advance.c',
  'dg/curls.c',
  'dg/damping.c',
  'dg/diode.c',
  'dg/faces.c',
  'dg/inspect.c',
  'dg/measure.c',
  'dg/open_sides.c',
  'dg/points.c',
  'dg/positivity.c',
  'dg/scalar_bounds.c',
  'dg/scalars.c',
  'dg/slope_limiter.c',
  'dg/smoothness.c',
  'dg/subface.c',
  'dg/transfer.c',
  'dg/troughs.c',
  'physics/face_flux.c',
  'physics/hll.c',
  'physics/hlld.c',
  'physics/hlld_isothermal.c',
  'physics/waves.c',
  'table.c',
  'terms/force.c',
  'terms/gravity.c',
)

kernel_parts = []
foreach isa, isa_flags : instruction_sets
  flags = kernel_flags + isa_flags
  kernel_parts += static_library(isa, per_isa_sources, c_args: flags, include_directories: root)
  foreach dimensions : [3, 2, 1]
    foreach order : [6, 5, 4, 3, 2, 1]
      kernel_parts += static_library(
        f'@isa@_@dimensions@d_order@order@',
        'dg/shape.c',
        c_args: flags + [f'-DDIMENSIONS=@dimensions@', f'-DORDER=@order@'],
        include_directories: root,
      )
    endforeach
  endforeach
endforeach

kernels = declare_dependency(
  link_with: static_library(
    'kernels',
    'basis/basis.c',
    'select.c',
    c_args: select_flags,
    include_directories: root,
    link_whole: kernel_parts,
  ),
  include_directories: root,
  dependencies: libm,
)
