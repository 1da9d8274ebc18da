/* The version of these headers, and of the library that is loaded. */
#ifndef DOVETAIL_VERSION_H
#define DOVETAIL_VERSION_H

#include "dovetail/context.h"

#define DVT_VERSION_MAJOR 1
#define DVT_VERSION_MINOR 1
#define DVT_VERSION_PATCH 0
#define DVT_VERSION_STRING "1.1.0"

/* One number that grows with each release, for `#if DVT_VERSION >= DVT_MAKE_VERSION(1, 0, 0)`. */
#define DVT_MAKE_VERSION(major, minor, patch) ((major)*10000 + (minor)*100 + (patch))
#define DVT_VERSION DVT_MAKE_VERSION(DVT_VERSION_MAJOR, DVT_VERSION_MINOR, DVT_VERSION_PATCH)

DVT_BEGIN_API

unsigned dvt_version_number(void);
const char *dvt_version_string(void);

DVT_END_API

#endif
