# Contraction to FMA is wanted here. It is deterministic, unlike -ffast-math.
kernel_flags = ['-ffp-contract=fast', '-fno-math-errno', '-Wno-psabi']
if get_option('b_sanitize') != 'none' or get_option('emulate_avx512')
  kernel_flags += '-DLODESTONE_NO_UNROLL'
endif

isas = get_option('isas')
on_x86 = host_machine.cpu_family() == 'x86_64'
if 'native' in isas
  widest = 'generic'
  foreach isa, macro : on_x86 ? {'avx2': '__AVX2__', 'avx512': '__AVX512F__'} : {}
    widest = compiler.get_define(macro, args: '-march=native') == '' ? widest : isa
  endforeach
  isas += widest
endif
instruction_sets = 'generic' in isas ? {'generic': []} : {}
select_flags = 'generic' in isas ? [] : ['-DLODESTONE_WITHOUT_GENERIC']
if on_x86 and 'avx2' in isas
  instruction_sets += {'avx2': ['-DLODESTONE_AVX2', '-mavx2', '-mfma']}
  select_flags += '-DLODESTONE_BUILT_AVX2'
endif
if get_option('emulate_avx512') and 'avx512' in isas
  emulation = ['-DLODESTONE_EMULATE_AVX512', '-ffp-contract=off']
  instruction_sets += {'avx512': ['-DLODESTONE_AVX512'] + emulation}
  select_flags += ['-DLODESTONE_BUILT_AVX512', '-DLODESTONE_EMULATE_AVX512']
elif on_x86 and 'avx512' in isas
  instruction_sets += {'avx512': ['-DLODESTONE_AVX512', '-mavx512f', '-mfma']}
  select_flags += '-DLODESTONE_BUILT_AVX512'
endif

precisions = get_option('precisions')
foreach precision : ['double', 'single']
  select_flags += precision in precisions ? [] : '-DLODESTONE_WITHOUT_' + precision.to_upper()
endforeach
if instruction_sets.keys().length() == 0 or precisions.length() == 0
  error('-Disas and -Dprecisions leave no kernels for this kind of CPU; generic runs on any.')
endif
summary({'Instruction sets': instruction_sets.keys(), 'Precisions': precisions}, list_sep: ', ')

mhd = files(
  'equations/mhd/divergence.c',
  'equations/mhd/face_flux.c',
  'equations/mhd/hll.c',
  'equations/mhd/waves.c',
)

hydro = files('equations/hydro/divergence.c', 'equations/hydro/face_flux.c', 'equations/hydro/waves.c')

# Each is a folder of equations/, with its header set.h.
sets_of_equations = {
  'ideal_mhd': mhd + files('equations/ideal_mhd/hlld.c'),
  'isothermal_mhd': mhd + files('equations/isothermal_mhd/hlld.c'),
  'ideal_hydro': hydro,
  'isothermal_hydro': hydro,
}

per_set_sources = files(
  'analysis/exchange.c',
  'analysis/measure.c',
  'capture/contacts.c',
  'capture/damping.c',
  'capture/dual_energy.c',
  'capture/inspect.c',
  'capture/positivity.c',
  'capture/screen.c',
  'capture/slope_limiter.c',
  'capture/troughs.c',
  'dg/transfer.c',
  'diffusion/ambipolar.c',
  'diffusion/cells.c',
  'diffusion/faces.c',
  'equations/linear_flux.c',
  'equations/speeds.c',
  'equations/volume_flux.c',
  'equations/waves.c',
  'levels/prediction.c',
  'operator/advance.c',
  'operator/faces.c',
  'boundary/ambient.c',
  'boundary/diode.c',
  'boundary/open_boundaries.c',
  'boundary/plate.c',
  'table.c',
  'terms/cooling.c',
  'terms/force.c',
  'terms/gravity.c',
  'terms/plugin.c',
  'terms/potential.c',
  'terms/pull.c',
  'traces/lean_face.c',
  'traces/shifts.c',
)

per_isa_sources = files(
  'analysis/curls.c',
  'analysis/points.c',
  'analysis/smoothness.c',
  'capture/scalar_bounds.c',
  'capture/scalar_slopes.c',
  'dg/scalars.c',
  'dg/shapes.c',
  'dg/stencils.c',
  'dg/subface.c',
  'levels/interface.c',
  'terms/product.c',
  'terms/mass_flux.c',
)

# A file for each shape lets them all share one precompiled header.
foreach dimensions : [3, 2, 1]
  foreach order : [6, 5, 4, 3, 2, 1]
    per_isa_sources += configure_file(
      input: '../configure/shape.c.in',
      output: f'shape_@dimensions@d_order@order@.c',
      configuration: {'dimensions': dimensions, 'order': order},
    )
  endforeach
endforeach

set_flags = {}
each_set = ''
foreach set, own_sources : sets_of_equations
  set_flags += {set: f'-DEQUATIONS="kernels/equations/@set@/set.h"'}
  each_set += f' X(@set@)'
endforeach
select_flags += f'-DEACH_SET(X)=@each_set@'

vector_types = {}
foreach isa, flags : instruction_sets
  vector_types += 'double' in precisions ? {isa: flags} : {}
  vector_types += 'single' in precisions ? {f'@isa@_single': flags + '-DLODESTONE_SINGLE'} : {}
endforeach

kernel_parts = []
foreach isa, isa_flags : vector_types
  flags = kernel_flags + isa_flags
  common = {'include_directories': root, 'c_pch': 'simd/precompiled.h'}
  kernel_parts += static_library(isa, per_isa_sources, c_args: flags, kwargs: common)
  foreach set, own_sources : sets_of_equations
    kernel_parts += static_library(
      f'@isa@_@set@',
      own_sources + per_set_sources,
      c_args: flags + set_flags[set],
      kwargs: common,
    )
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
