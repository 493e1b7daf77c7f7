core_sources += files(
  'accretion.c',
  'formation.c',
  'images.c',
  'initial.c',
  'keys.c',
  'near_gas.c',
  'orbits.c',
  'sinks.c',
)
