core_sources += files(
  'flight.c',
  'flows.c',
  'id_order.c',
  'keys.c',
  'remeshing.c',
  'seeding.c',
  'shares.c',
  'swarm.c',
  'tracers.c',
  'transport.c',
)
