core_sources += files('drag.c')
