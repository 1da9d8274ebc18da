EXTRA_DIST += testsuite/regalloc

check_PROGRAMS += testsuite/regalloc/sabotage
testsuite_regalloc_sabotage_LDFLAGS = \
  -Wl,--wrap=dvt_allocate_registers,--wrap=dvt_shuffle_emit \
  -Wl,--wrap=dvt_frame_lay_out,--wrap=dvt_shrink_wrap
