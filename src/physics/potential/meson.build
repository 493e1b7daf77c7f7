core_sources += files(
  'gradient.c',
  'keys.c',
  'patterns.c',
  'potential.c',
)
