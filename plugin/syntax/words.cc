/* A watched word is a conditional macro: libcpp asks us whether to expand each use, and `defined`
   does not see it. No directive may be able to tell either, so:

   - Before any #define, #undef or pop_macro, every word becomes a plain identifier again. At the
     next line of program text, those that the program has left undefined are watched once more.
   - The macros pass as built-in ones. push_macro then saves no definition, and pop_macro leaves the
     word undefined.
   - The warning that `#pragma GCC poison` gives for a macro is dropped. */
#include "plugin/syntax/words.h"

/* Part of libcpp, but not of the headers that it installs. */
extern "C" void _cpp_push_token_context(cpp_reader *reader, cpp_hashnode *macro,
                                        const cpp_token *first, unsigned count);

namespace dovetail
{
namespace
{

/* libcpp's callbacks carry no data, so what they need has to be kept here. */
const char *const *watched_words;
word_handler handle_word;
cpp_callbacks displaced;
bool borrowed_directives_only;

/* Nodes are looked up afresh each time, as a precompiled header replaces them all. */
cpp_hashnode *lookup_word(const char *word)
{
  return cpp_lookup(parse_in, reinterpret_cast<const unsigned char *>(word), strlen(word));
}

bool is_watched(const cpp_hashnode *node)
{
  return cpp_builtin_macro_p(node) && (node->flags & NODE_CONDITIONAL);
}

/* The key is an empty macro for just as long as the words are watched. */
void start_watching()
{
  cpp_hashnode *key = lookup_word(key_name);
  if (cpp_macro_p(key))
    return;
  /* cpp_define would run the lexer, which is in the middle of a line. */
  key->value.macro = ggc_cleared_alloc<cpp_macro>();
  key->value.macro->kind = cmk_macro;
  key->value.macro->line = BUILTINS_LOCATION;
  key->value.macro->used = true;
  key->type = NT_USER_MACRO;
  key->flags |= NODE_CONDITIONAL;
  for (const char *const *word = watched_words; *word; word++) {
    cpp_hashnode *node = lookup_word(*word);
    if (node->type == NT_VOID) {
      node->type = NT_BUILTIN_MACRO;
      node->value.builtin = BT_SPECLINE; /* never used */
      node->flags |= NODE_CONDITIONAL;
    }
  }
}

void undefine(cpp_hashnode *node)
{
  node->type = NT_VOID;
  node->value.answers = nullptr;
  node->flags &= ~(NODE_CONDITIONAL | NODE_USED);
}

void stop_watching()
{
  cpp_hashnode *key = lookup_word(key_name);
  if (!cpp_macro_p(key))
    return;
  undefine(key);
  for (const char *const *word = watched_words; *word; word++)
    if (is_watched(lookup_word(*word)))
      undefine(lookup_word(*word));
}

void before_definition(cpp_reader *reader)
{
  stop_watching();
  if (displaced.before_define)
    displaced.before_define(reader);
}

/* A pragma may be about to load a precompiled header, which checks what is defined. */
void start_line(cpp_reader *reader, const cpp_token *first, int in_arguments)
{
  if (first->type != CPP_PRAGMA)
    start_watching();
  if (displaced.line_change)
    displaced.line_change(reader, first, in_arguments);
}

bool poisons_watched_word(const char *format, va_list *arguments)
{
  if (!startswith(format, "poisoning existing macro"))
    return false;
  va_list copy;
  va_copy(copy, *arguments);
  const char *name = va_arg(copy, const char *);
  va_end(copy);
  return is_watched(lookup_word(name));
}

bool filter_diagnostic(cpp_reader *reader, cpp_diagnostic_level level, cpp_warning_reason reason,
                       rich_location *where, const char *format, va_list *arguments)
{
  return !poisons_watched_word(format, arguments) &&
         displaced.diagnostic(reader, level, reason, where, format, arguments);
}

/* Preprocessed input may hold definitions, for -g3. They have been applied already. */
void disarm_definition(cpp_reader *reader, location_t where, cpp_hashnode *node)
{
  if (displaced.define)
    displaced.define(reader, where, node);
  node->flags |= NODE_CONDITIONAL;
}

/* To expand the key in a word's place is to drop the word. */
cpp_hashnode *choose_expansion(cpp_reader *, const cpp_token *token)
{
  const cpp_token word = *token;
  bool is_ours = is_word(&word, key_name);
  for (const char *const *name = watched_words; *name; name++)
    is_ours |= is_word(&word, *name);
  lookahead ahead;
  return is_ours && handle_word(ahead, word) ? lookup_word(key_name) : nullptr;
}

bool ends_lookahead(const cpp_token *token)
{
  return token->type == CPP_EOF || token->type == CPP_PRAGMA || token->type == CPP_PRAGMA_EOL;
}

} // namespace

bool is_word(const cpp_token *token, const char *word)
{
  return token->type == CPP_NAME &&
         !strcmp(reinterpret_cast<const char *>(NODE_NAME(token->val.node.node)), word);
}

cpp_token make_word(location_t where, const char *word)
{
  cpp_token token = {where, CPP_NAME, PREV_WHITE | NO_EXPAND, {}};
  token.val.node.node = token.val.node.spelling = lookup_word(word);
  return token;
}

lookahead::lookahead()
    : callbacks(*cpp_get_callbacks(parse_in)), on_macro(callbacks.macro_to_expand),
      on_line(callbacks.line_change)
{
  callbacks.macro_to_expand = nullptr;
  callbacks.line_change = nullptr;
}

lookahead::~lookahead()
{
  callbacks.macro_to_expand = on_macro;
  callbacks.line_change = on_line;
  start_watching(); /* a directive may have come between the tokens */
  /* libcpp may point to a token until the compiler exits, so the copy is never freed. */
  if (!taken.empty())
    _cpp_push_token_context(parse_in, nullptr, XDUPVEC(cpp_token, taken.data(), taken.size()),
                            taken.size());
}

void lookahead::take()
{
  location_t where = UNKNOWN_LOCATION;
  cpp_token token = *cpp_get_token_with_location(parse_in, &where);
  token.src_loc = where;
  /* The output of -E will not have the line break that came before it. */
  if (token.flags & BOL)
    token.flags |= PREV_WHITE;
  /* The token will be read again, perhaps after a directive that makes it a macro. */
  if (token.type == CPP_NAME && !cpp_macro_p(token.val.node.node))
    token.flags |= NO_EXPAND;
  taken.push_back(token);
}

const cpp_token *lookahead::peek()
{
  if (last_is_unread)
    return &taken.back();
  while (cpp_peek_token(parse_in, 0)->type == CPP_PADDING)
    take();
  return cpp_peek_token(parse_in, 0);
}

cpp_token lookahead::peek_expanded()
{
  while (!last_is_unread && !ends_lookahead(peek())) {
    take();
    last_is_unread = taken.back().type != CPP_PADDING && taken.back().type != CPP_COMMENT;
  }
  return *peek();
}

cpp_token lookahead::next()
{
  const cpp_token token = peek_expanded();
  if (!ends_lookahead(&token))
    last_is_unread = false;
  return token;
}

bool lookahead::accept(cpp_ttype type)
{
  if (peek()->type != type)
    return false;
  next();
  return true;
}

location_t lookahead::start() const
{
  for (const cpp_token &token : taken)
    if (token.type != CPP_PADDING)
      return token.src_loc;
  return input_location;
}

void lookahead::replace(tokens replacement)
{
  if (last_is_unread)
    replacement.push_back(taken.back());
  taken = std::move(replacement);
}

/* libcpp switches expansion off for preprocessed input, unless it is told that only directives
   have been processed. We tell it so until it has made that decision. */
void allow_macros_in_preprocessed_input()
{
  cpp_options *settings = cpp_get_options(parse_in);
  if (!settings->preprocessed || settings->directives_only || settings->traditional)
    return;
  settings->directives_only = borrowed_directives_only = true;
  cpp_warn_unused_macros = false; /* which GCC refuses in that mode */
}

void watch_words(const char *const *words, word_handler handler)
{
  /* -dM would print the key, and the traditional preprocessor would expand the words unasked. The
     attribute then stays in the output, for the compiler to find. */
  if (flag_dump_macros == 'M' || cpp_get_options(parse_in)->traditional)
    return;
  watched_words = words;
  handle_word = handler;
  cpp_callbacks &callbacks = *cpp_get_callbacks(parse_in);
  displaced = callbacks;
  callbacks.macro_to_expand = choose_expansion;
  callbacks.before_define = before_definition;
  callbacks.line_change = start_line;
  callbacks.diagnostic = filter_diagnostic;
  if (borrowed_directives_only) {
    cpp_get_options(parse_in)->directives_only = false;
    callbacks.define = disarm_definition;
  }
}

} // namespace dovetail
