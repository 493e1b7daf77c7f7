# Each is a folder that lists its own sources, and defines keys_NAME and term_NAME. They act in this
# order, and so do their columns of the history follow each other.
physics = [
  'gravity',
  'potential',
  'balance',
  'plugin',
  'cooling',
  'driving', # after cooling, so that it sees the sound speed that cooling has left
  'diffusion',
  'sinks',
  'self_gravity', # after sinks, so that it sees what they have accreted
  'tracers', # after sinks, whose accretion it reads
]

core_sources += files('terms.c')
each_physics = '-DEACH_PHYSICS(X)='
foreach name : physics
  subdir(name)
  each_physics += f'X(@name@) '
endforeach
