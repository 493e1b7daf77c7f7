core_sources += files(
  'balance.c',
  'corrections.c',
  'equilibrium.c',
  'keys.c',
  'reference.c',
  'rest.c',
  'splitting.c',
)
