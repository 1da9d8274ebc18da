/* From modules to code: in memory, as assembly text, or in a file.

     dvt_options *options = dvt_options_new(ctx);
     dvt_code *code = dvt_module_compile(module, options);
     dvt_image *image = dvt_code_load(code);
     int (*answer)(void) = (int (*)(void))dvt_image_function(image, "answer");

   Compiling verifies the modules, leaves them as they were, and starts no tool on the assembly
   back end. Writing an object, linking and loading start the target's assembler and C compiler.
   A file appears whole or not at all, and one that was there before survives a failure. */
#ifndef DOVETAIL_COMPILE_H
#define DOVETAIL_COMPILE_H

#include "dovetail/ir.h"

#include <stdio.h>

DVT_BEGIN_API

/* Targets. They are constants, shared by all contexts. */

typedef struct dvt_target dvt_target;

/* The INDEX-th target, or NULL past the last. */
const dvt_target *dvt_target_at(size_t index);
/* Also takes a triple with a vendor, such as "x86_64-pc-linux-gnu". */
const dvt_target *dvt_target_find(dvt_context *ctx, const char *triple);
/* The target whose code this process can run, or NULL. */
const dvt_target *dvt_target_host(void);
const char *dvt_target_triple(const dvt_target *target);
/* For dvt_type_size and its like. */
enum dvt_data_model dvt_target_data_model(const dvt_target *target);
/* The qemu-user program that runs the target's code. */
const char *dvt_target_emulator(const dvt_target *target);

/* Options. They live as long as the context; strings are copied. Once a setting is refused,
   they compile nothing. */

typedef struct dvt_options dvt_options;

typedef enum dvt_backend {
  DVT_BACKEND_DEFAULT, /* libgccjit for the host, where it is available; else assembly */
  DVT_BACKEND_GCCJIT,
  DVT_BACKEND_ASM
} dvt_backend;

bool dvt_backend_is_available(dvt_backend backend);

/* The defaults are the host, its default back end, level 2, and code fit for a shared library. */
dvt_options *dvt_options_new(dvt_context *ctx);
bool dvt_options_set_target(dvt_options *options, const dvt_target *target);
bool dvt_options_set_backend(dvt_options *options, dvt_backend backend);
/* 0 to 3. */
bool dvt_options_set_level(dvt_options *options, unsigned level);
bool dvt_options_set_debug(dvt_options *options, bool debug);
/* Promises that the code goes only into an executable, which lets it reach data directly. */
bool dvt_options_set_executable_only(dvt_options *options, bool executable_only);
/* Keeps what dvt_code_explain needs. */
bool dvt_options_set_explain(dvt_options *options, bool explain);
/* Keeps the IR after the pass NAME, or after "all", for dvt_code_dumps. */
bool dvt_options_set_dump_after(dvt_options *options, const char *name);
/* Checks the compiler's own work after each pass. A fault is then an internal error. */
bool dvt_options_set_verify_passes(dvt_options *options, bool verify);
/* Shows each source line above its instructions in the assembly text. */
bool dvt_options_set_source_comments(dvt_options *options, bool source_comments);

/* Control-flow protection, spelt as for GCC. NULL stands for the default, which is that of the
   target's GCC. A target that lacks the kind asked for compiles nothing. */
/* For x86: "full", "branch", "return" or "none". */
bool dvt_options_set_cf_protection(dvt_options *options, const char *name);
/* For AArch64: "standard", "none", or "bti" and "pac-ret", alone or joined by '+'. */
bool dvt_options_set_branch_protection(dvt_options *options, const char *name);

/* The convention that "tail" stands for. The libgccjit back end takes only "all-registers". */
bool dvt_options_set_convention(dvt_options *options, const char *name);

/* These two need the assembly back end. */
/* "optimal", "copy-args", "push-pop" or "push-overlap". */
bool dvt_options_set_shuffle(dvt_options *options, const char *name);
bool dvt_options_set_frame_tables(dvt_options *options, bool frame_tables);

/* Each tool's command line is printed to STREAM as it is started. NULL for silence. */
bool dvt_options_set_trace(dvt_options *options, FILE *stream);
/* What the tools print goes to STREAM. With NULL it is part of the error when one fails. */
bool dvt_options_set_tool_messages(dvt_options *options, FILE *stream);

/* The back end that will be used. */
dvt_backend dvt_options_backend(const dvt_options *options);
/* Whether the options go together. Compiling checks this too. */
bool dvt_options_check(const dvt_options *options);

/* Compiled code. It lives until it is released, or the context is. Its modules must outlive it;
   later changes to the options do not reach it. */

typedef struct dvt_code dvt_code;

dvt_code *dvt_module_compile(dvt_module *module, const dvt_options *options);
/* Compiles COUNT modules of one program, each on its own but with the others in sight. */
dvt_code *dvt_modules_compile(dvt_module *const *modules, size_t count, const dvt_options *options);
void dvt_code_release(dvt_code *code);

/* The assembly text of the INDEX-th module. */
const char *dvt_code_assembly(dvt_code *code, size_t index);
/* What dvt_options_set_dump_after asked for. */
const char *dvt_code_dumps(dvt_code *code);

typedef enum dvt_format { DVT_FORMAT_TEXT, DVT_FORMAT_DOT, DVT_FORMAT_JSON } dvt_format;

/* How each tail call was lowered. */
const char *dvt_code_explain(dvt_code *code, dvt_format format);

/* These write the INDEX-th module. Here and below, the PATH "-" is the standard output. */
bool dvt_code_write_assembly(dvt_code *code, size_t index, const char *path);
bool dvt_code_write_object(dvt_code *code, size_t index, const char *path);

/* These link all the modules with the C library and libm. A dvt_link can add more. */
bool dvt_code_write_shared(dvt_code *code, const char *path);
bool dvt_code_write_executable(dvt_code *code, const char *path);

/* Code in this process. It stays loaded until the image is released, or the context is. What it
   declares extern is looked for in the process: link the host program with -rdynamic. */

typedef struct dvt_image dvt_image;
/* To be cast to the function's real type. */
typedef void (*dvt_entry)(void);

dvt_image *dvt_code_load(dvt_code *code);
/* An exported function whose convention is "c". */
dvt_entry dvt_image_function(dvt_image *image, const char *name);
/* Exported data. */
void *dvt_image_data(dvt_image *image, const char *name);
/* Lets code that is loaded later use what IMAGE exports, "tail" functions included. The newest
   published definition of a name is the one that later code gets. */
bool dvt_image_publish(dvt_image *image);
void dvt_image_release(dvt_image *image);

/* A link: compiled code and other inputs, which reach the target's C compiler in this order. */

typedef struct dvt_link dvt_link;

dvt_link *dvt_link_new(const dvt_options *options);
/* CODE must outlive the link. */
bool dvt_link_add_code(dvt_link *link, dvt_code *code, size_t index);
/* A file that the C compiler knows by its suffix: .c, .s, .o, .a, .so. */
bool dvt_link_add_file(dvt_link *link, const char *path);
/* An option for the C compiler: "-lpthread", "-L/opt/lib", "-static". */
bool dvt_link_add_option(dvt_link *link, const char *option);
bool dvt_link_write_shared(dvt_link *link, const char *path);
bool dvt_link_write_executable(dvt_link *link, const char *path);
dvt_image *dvt_link_load(dvt_link *link);
/* These link nothing: the C compiler translates the file SOURCE, with the link's options. */
bool dvt_link_write_assembly(dvt_link *link, const char *source, const char *path);
bool dvt_link_write_object(dvt_link *link, const char *source, const char *path);
void dvt_link_release(dvt_link *link);

/* Writes any bytes as the functions above do: whole or not at all. */
bool dvt_file_write(dvt_context *ctx, const char *path, const char *bytes, size_t length);

DVT_END_API

#endif
