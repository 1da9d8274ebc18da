/* The inside of dvt_link. */
#ifndef DVT_LOWERING_TOOLCHAIN_LINK_H
#define DVT_LOWERING_TOOLCHAIN_LINK_H

#include "lowering/compile.h"
#include "lowering/toolchain/workspace.h"

/* A compiled module, or else a word for the C compiler. */
struct dvt_link_input {
  const dvt_code *code;
  const struct dvt_compiled_module *compiled;
  const char *word;
  bool is_option;
};

struct dvt_link {
  struct dvt_arena *arena;
  struct dvt_options options;
  DVT_VECTOR(struct dvt_link_input) inputs;
  bool is_broken; /* an input could not be added */
};

enum dvt_product {
  DVT_PRODUCT_EXECUTABLE,
  DVT_PRODUCT_SHARED,
  DVT_PRODUCT_IMAGE /* a shared library whose references to itself the process cannot preempt */
};

/* A symbol that every image defines, and no other library does. */
#define DVT_IMAGE_MARK "image.dvt.mark"

/* A link of all the modules of CODE. Needs no guard. */
dvt_link *dvt_link_of_code(dvt_code *code);

/* The steps of a link, in WORKSPACE. */

/* Assembles the modules, and lists all the link's inputs in INPUTS. False after an error. */
bool dvt_link_assemble(const dvt_link *link, struct dvt_workspace *workspace,
                       enum dvt_product product, dvt_words *inputs);
/* Returns the product's path, or NULL with an error. */
const char *dvt_link_with_c_compiler(struct dvt_workspace *workspace, enum dvt_product product,
                                     const dvt_words *inputs);
/* Makes an image with the linker alone, and no library. Returns its path; or NULL, with no error,
   if that fails or LINK has inputs that need the C compiler. */
const char *dvt_link_bare_image(const dvt_link *link, struct dvt_workspace *workspace,
                                const dvt_words *inputs);

#endif
