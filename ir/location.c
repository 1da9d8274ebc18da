/* The locations that a front end gives, through the builder or the text. */
#include "ir/ir.h"
#include "ir/limits.h"

#include <string.h>

dvt_location dvt_intern_location(struct dvt_module *module, const char *file, size_t length,
                                 uint32_t line, uint32_t column)
{
  const dvt_location unnamed = {module->name, line < DVT_MAX_LINE ? line : DVT_MAX_LINE,
                                column < DVT_MAX_LINE ? column : DVT_MAX_LINE};
  if (!length)
    return line ? unnamed : DVT_NOWHERE;
  struct dvt_arena *arena = module->ctx->arena;
  char *name = dvt_names_find(&module->file_names, file, length);
  if (!name) {
    name = memcpy(DVT_ARRAY(arena, char, length + 1), file, length);
    dvt_names_enter(arena, &module->file_names, name, length)->object = name;
  }
  return (dvt_location){name, unnamed.line, unnamed.column};
}
