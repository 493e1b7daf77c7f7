core_sources += files(
  'gravity.c',
  'keys.c',
)
