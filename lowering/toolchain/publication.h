/* The images that have been published, newest first. Like the dynamic loader's own list, this one
   belongs to the process, so it is the library's only global state. */
#ifndef DVT_LOWERING_TOOLCHAIN_PUBLICATION_H
#define DVT_LOWERING_TOOLCHAIN_PUBLICATION_H

#include "support/names.h"

struct dvt_publication {
  const char *library_name; /* as dlopen knows it */
  struct dvt_names exports;
  struct dvt_publication *older;
};

/* Makes PUBLICATION the newest, whether or not it was listed already. */
void dvt_publication_add(struct dvt_publication *publication);
/* Does nothing if PUBLICATION is not listed. */
void dvt_publication_withdraw(const struct dvt_publication *publication);

/* A handle, for dlclose, on the newest published library that exports SYMBOL; or NULL. */
void *dvt_publication_open(const char *symbol);

#endif
