core_sources += files(
  'heat.c',
  'keys.c',
  'stability.c',
)
