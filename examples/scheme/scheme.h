/* A Scheme compiler on Dovetail's builder. A program passes through these files in order:

     read.c      text to data
     expand.c    data to a tree of a few kinds of node; with define.c, derive.c and builtin.c
     analyse.c   which procedures need closures, and what each must capture
     emit.c      the tree to IR; with procedure.c and constant.c

   Every procedure becomes one Dovetail function with one parameter for each of its own, and every
   call in tail position becomes a `tail`. That is all it takes: there is no trampoline.

   The standard procedures are written in Scheme (prelude.c, rows.c), over a few lines of IR
   (runtime.c). So a compiled program needs only the C library and the Boehm collector. */
#ifndef SCHEME_H
#define SCHEME_H

#include <dovetail/ir.h>

#include <obstack.h>

/* ---- Values at run time ----

   A value is 64 bits on every target, and its low bits are a tag. A fixnum ends in 00. The rest are
   addresses of 8-byte slots, or immediates. The prelude knows these numbers too.

     pair                      car, cdr
     vector, string, symbol    the length as a fixnum, then the elements or characters
     procedure                 the address of its descriptor, then the values it captured
     descriptor                its arity, then two pointers: its code and its name */
enum { FIXNUM_SHIFT = 2, FIXNUM_MASK = 3, TAG_MASK = 7, SLOT = 8, CHARACTER_SHIFT = 8 };
enum tag { TAG_PAIR = 1, TAG_STRING = 2, TAG_PROCEDURE = 3, TAG_VECTOR = 5, TAG_SYMBOL = 6 };
enum immediate {
  FALSE_WORD = 7,
  TRUE_WORD = 15,
  NIL_WORD = 23,
  UNSPECIFIED_WORD = 31,
  UNASSIGNED_WORD = 39,
  CHARACTER_WORD = 63
};

#define FIXNUM_MAX (INT64_MAX >> FIXNUM_SHIFT)

static inline int64_t fixnum(int64_t number)
{
  return number * (1 << FIXNUM_SHIFT);
}

/* ---- Source data ---- */

struct symbol {
  const char *name;
  struct variable *global, *builtin; /* what the program and the prelude define it as */
  bool is_quoted;
  dvt_data *object;
};

enum datum_kind { DATUM_WORD, DATUM_SYMBOL, DATUM_STRING, DATUM_PAIR, DATUM_VECTOR };

struct datum {
  enum datum_kind kind;
  dvt_location where;
  int64_t word;            /* a fixnum or an immediate, as it is at run time */
  struct symbol *symbol;   /* of a symbol */
  const char *text;        /* of a string, in UTF-8 */
  struct datum *car, *cdr; /* a vector has the list of its elements in CDR */
  dvt_data *object;        /* a string's, once it has one */
};

/* ---- The tree ---- */

struct variable {
  struct symbol *symbol;
  struct lambda *lambda; /* what it is bound to, if that is a lambda */
  bool is_global;
  bool is_assigned;     /* by set!, or by a definition that comes after a use */
  bool is_defined;      /* the expander has passed its definition */
  bool is_used;         /* the expander has passed a use */
  struct datum *form;   /* a builtin's definition */
  bool is_inline;       /* a builtin that is expanded where it is called */
  struct lambda *owner; /* the procedure that binds a local */
  bool is_captured;
  dvt_value *value; /* a local's, in the function being built; or the address of a global's cell */
};

struct variables {
  struct variable **items;
  size_t count;
};

struct nodes {
  struct node **items;
  size_t count;
};

struct lambda {
  struct symbol *name;
  dvt_location where;
  struct variables params; /* with a rest parameter last, if it has one */
  bool has_rest;
  struct node *body;
  bool escapes;          /* it is used as a value, so it has a closure */
  struct nodes uses;     /* the references, assignments and lambdas in its body */
  struct variables free; /* in its closure; or if it does not escape, extra arguments */
  dvt_function *function;
  dvt_data *descriptor, *closure; /* the closure is static if it captures nothing */
  struct lambda *next;
};

/* Variables are objects, so a binding needs no body: it is a step in a sequence. */
enum node_kind {
  NODE_CONSTANT,  /* datum */
  NODE_REFERENCE, /* variable */
  NODE_ASSIGN,    /* variable, and the part that is its new value */
  NODE_BIND,      /* variable, and the part that is its first value */
  NODE_GROUP,     /* parts that bind lambdas, which may refer to each other */
  NODE_LAMBDA,    /* lambda */
  NODE_SEQUENCE,  /* one or more parts */
  NODE_IF,        /* test, consequent, alternative */
  NODE_OR,        /* two parts */
  NODE_CALL,      /* operator, operands */
  /* Only the prelude can write the rest. */
  NODE_CHECK,     /* a test or an overflow check, and a call for when it fails */
  NODE_FIXNUMS,   /* whether all its parts are fixnums */
  NODE_OPERATION, /* op, on the words that are its parts */
  NODE_RUNTIME    /* a call of the function of runtime.c that datum names */
};

struct node {
  enum node_kind kind;
  dvt_location where;
  struct nodes parts;
  struct datum *datum;
  struct variable *variable;
  bool is_early;         /* a reference that may run before the definition */
  struct lambda *lambda; /* also of a call that goes straight to it */
  enum dvt_op op;
};

/* ---- The compiler ---- */

struct compiler {
  dvt_context *ctx;
  struct obstack memory;
  void *symbols;                /* a tree for tsearch */
  struct datum *quoted_symbols; /* a list, after a first pair that is a dummy */
  struct lambda *program;       /* the first of all the lambdas */
};

/* Forms may nest this deep, counting each clause of a cond as a level. */
enum { MAX_DEPTH = 10000 };

/* data.c. Memory is zeroed, and lasts as long as the compiler. */
void compiler_start(struct compiler *compiler, dvt_context *ctx);
void compiler_finish(struct compiler *compiler);
void *allocate(struct compiler *compiler, size_t size);
void add_node(struct compiler *compiler, struct nodes *list, struct node *node);
void add_variable(struct compiler *compiler, struct variables *list, struct variable *variable);
const char *format(struct compiler *compiler, const char *pattern, ...)
    __attribute__((format(printf, 2, 3)));
struct symbol *intern(struct compiler *compiler, const char *name);
struct datum *new_datum(struct compiler *compiler, struct datum datum);
struct datum *new_word(struct compiler *compiler, int64_t word);
struct datum *cons(struct compiler *compiler, struct datum *car, struct datum *cdr);
bool is_word(const struct datum *datum, int64_t word);
bool is_fixnum(const struct datum *datum);
/* -1 unless it is a proper list. */
long list_length(const struct datum *list);
/* Takes one character off UTF-8 text. */
uint32_t next_character(const char **text);

/* read.c. The list of the data in TEXT, or NULL after an error. */
struct datum *read_all(struct compiler *compiler, const char *file, const char *text);

/* define.c. Sets compiler->program. */
void expand_program(struct compiler *compiler, struct datum *prelude, struct datum *forms);

/* analyse.c */
void analyse_program(struct compiler *compiler);
/* The lambda that a variable always stands for, or NULL. */
struct lambda *known_lambda(const struct variable *variable);
/* Whether a variable is only ever called, and so needs no value. */
bool is_lifted(const struct variable *variable);

/* emit.c. FILE is what errors at run time call the program. */
dvt_module *emit_program(struct compiler *compiler, const char *file);

extern const char prelude_text[], rows_text[], runtime_text[];

#endif
