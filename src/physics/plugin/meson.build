core_sources += files(
  'hooks.c',
  'plugin.c',
  'source_step.c',
)
