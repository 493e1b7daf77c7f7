core_sources += files(
  'columns.c',
  'cooling.c',
  'curve.c',
  'keys.c',
  'onset.c',
  'sampled_curve.c',
  'table.c',
)
