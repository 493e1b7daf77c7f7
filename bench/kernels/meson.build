wanted = get_option('benchmarks')
benchmark = dependency('benchmark', required: wanted, include_type: 'system')
if benchmark.found() and add_languages('cpp', native: false, required: wanted)
  executable(
    'lodestone-bench',
    'cases.c',
    'flops.c',
    'main.c',
    'shim.cpp',
    dependencies: [core, benchmark],
  )
endif
