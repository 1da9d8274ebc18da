/* DVT_MUSTTAIL return f(x);

   A guaranteed tail call, whichever tool preprocesses the file. GCC before 15 needs Dovetail's
   plugin when it compiles the result, and stops with an error if the plugin is missing. This header
   stands alone, and needs no library. */
#ifndef DOVETAIL_MUSTTAIL_H
#define DOVETAIL_MUSTTAIL_H

#if defined __clang__ || (defined __GNUC__ && __GNUC__ >= 15)
#define DVT_MUSTTAIL __attribute__((__musttail__))
#else
/* Only the plugin gives this name a meaning. */
#define DVT_MUSTTAIL                                                                               \
  switch (__dovetail_musttail_needs_the_plugin)                                                    \
  default:
#endif

#endif
