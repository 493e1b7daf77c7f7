core_sources += files(
  'ambipolar_rates.c',
  'heat.c',
  'keys.c',
  'stability.c',
)
