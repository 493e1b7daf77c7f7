core_sources += files(
  'band.c',
  'driving.c',
  'envelope.c',
  'forcing_modes.c',
  'keys.c',
  'mach_control.c',
  'ornstein_uhlenbeck.c',
  'scales.c',
)
