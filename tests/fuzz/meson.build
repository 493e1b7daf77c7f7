foreach name : ['parameters', 'snapshot']
  sources = [f'@name@.c', 'start.c']
  if get_option('fuzzers')
    executable(f'fuzz_@name@', sources, dependencies: core, link_args: '-fsanitize=fuzzer')
  else
    replay = executable(f'replay_@name@', sources, 'replay.c', dependencies: core, build_by_default: false)
    test(f'replay_@name@', replay, args: meson.current_source_dir() / 'found' / name)
  endif
endforeach
