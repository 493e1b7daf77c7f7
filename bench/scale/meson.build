if not get_option('benchmarks').disabled() and compiler.has_function('mallinfo2')
  executable('lodestone-plan', 'plan.c', dependencies: core)
endif
