core_sources += files(
  'gradient.c',
  'keys.c',
  'memo.c',
  'patterns.c',
  'potential.c',
)
