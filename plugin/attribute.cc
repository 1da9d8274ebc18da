/* GCC's parsers drop or reject an attribute on a return statement before a plugin can see it, so
   the attribute is rewritten as it leaves the preprocessor:

     __attribute__((musttail)) return f();    switch (KEY) default: return f();
     [[gnu::musttail]] return f();            [[]] switch (KEY) default: return f();

   The switch is one statement, takes no `else`, and is allowed in constant expressions. The words
   that can begin the attribute are conditional macros: libcpp asks us whether to expand each use,
   and `defined` does not see them. KEY stays a name under -E, so that a compiler without the
   plugin rejects the output. */
#include "plugin/plugin.h"
#include "plugin/versions.h"

/* Part of libcpp, but not of the headers that it installs. */
extern "C" void _cpp_push_token_context(cpp_reader *reader, cpp_hashnode *macro,
                                        const cpp_token *first, unsigned count);

namespace dovetail
{
namespace
{

constexpr char key_name[] = "__dovetail_musttail_needs_the_plugin";
const char *const watched_words[] = {"__attribute__", "__attribute",  "gnu",
                                     "__gnu__",       "clang",        "_Clang",
                                     "musttail",      "__musttail__", key_name};

/* Nodes are looked up afresh each time, as a precompiled header replaces them all. */
cpp_hashnode *lookup_word(cpp_reader *reader, const char *word)
{
  return cpp_lookup(reader, reinterpret_cast<const unsigned char *>(word), strlen(word));
}

bool is_word(const cpp_token *token, const char *word)
{
  return token->type == CPP_NAME &&
         !strcmp(reinterpret_cast<const char *>(NODE_NAME(token->val.node.node)), word);
}

bool is_musttail(const cpp_token *token)
{
  return is_word(token, "musttail") || is_word(token, "__musttail__");
}

bool is_attribute_keyword(const cpp_token *token)
{
  return is_word(token, "__attribute__") || is_word(token, "__attribute");
}

/* Reads ahead, expanding the program's macros but not ours. What was read goes back unless it is
   discarded. cpp_peek_token cannot serve: beyond one token, it loses its place at a directive. */
class lookahead
{
public:
  explicit lookahead(cpp_reader *reader)
      : reader(reader), callbacks(*cpp_get_callbacks(reader)), on_macro(callbacks.macro_to_expand),
        on_line(callbacks.line_change)
  {
    callbacks.macro_to_expand = nullptr;
    callbacks.line_change = nullptr;
  }

  ~lookahead()
  {
    callbacks.macro_to_expand = on_macro;
    callbacks.line_change = on_line;
    /* libcpp may point to a token until the compiler exits, so the copy is never freed. */
    if (!tokens.empty())
      _cpp_push_token_context(reader, nullptr, XDUPVEC(cpp_token, tokens.data(), tokens.size()),
                              tokens.size());
  }

  lookahead(const lookahead &) = delete;
  lookahead &operator=(const lookahead &) = delete;

  /* The next token, not yet expanded. */
  const cpp_token *peek()
  {
    while (cpp_peek_token(reader, 0)->type == CPP_PADDING)
      read();
    return cpp_peek_token(reader, 0);
  }

  /* Null at the end of the input, of a directive, or of a macro's argument. */
  const cpp_token *next()
  {
    while (peek()->type != CPP_EOF && peek()->type != CPP_PRAGMA) {
      const cpp_token *token = read();
      if (token->type != CPP_PADDING)
        return token;
    }
    return nullptr;
  }

  bool accept(cpp_ttype type)
  {
    return peek()->type == type && next();
  }

  /* Where the first token read was, with its macro history. */
  location_t start() const
  {
    for (const cpp_token &token : tokens)
      if (token.type != CPP_PADDING)
        return token.src_loc;
    return input_location;
  }

  void replace(std::vector<cpp_token> replacement)
  {
    tokens = std::move(replacement);
  }

private:
  cpp_reader *reader;
  cpp_callbacks &callbacks;
  decltype(cpp_callbacks::macro_to_expand) on_macro;
  decltype(cpp_callbacks::line_change) on_line;
  std::vector<cpp_token> tokens;

  const cpp_token *read()
  {
    location_t where = UNKNOWN_LOCATION;
    tokens.push_back(*cpp_get_token_with_location(reader, &where));
    tokens.back().src_loc = where;
    return &tokens.back();
  }
};

/* Tokens to put in the attribute's place. */
class replacement
{
public:
  explicit replacement(location_t where) : where(where)
  {
  }

  replacement &close_brackets()
  {
    add(CPP_CLOSE_SQUARE);
    add(CPP_CLOSE_SQUARE);
    return *this;
  }

  replacement &open_brackets()
  {
    add(CPP_OPEN_SQUARE);
    add(CPP_OPEN_SQUARE);
    return *this;
  }

  replacement &key()
  {
    if (flag_preprocess_only) {
      add_word(key_name);
      return *this;
    }
    const char *digits = xasprintf("%d", statement_key);
    add(CPP_NUMBER).val.str = {static_cast<unsigned>(strlen(digits)),
                               reinterpret_cast<const unsigned char *>(digits)};
    return *this;
  }

  replacement &prefix()
  {
    add_word("switch");
    add(CPP_OPEN_PAREN);
    key();
    add(CPP_CLOSE_PAREN);
    add_word("default");
    add(CPP_COLON);
    return *this;
  }

  bool put_in(lookahead &ahead)
  {
    ahead.replace(std::move(tokens));
    return true;
  }

private:
  location_t where;
  std::vector<cpp_token> tokens;

  cpp_token &add(cpp_ttype type)
  {
    tokens.push_back({where, type, 0, {}});
    return tokens.back();
  }

  void add_word(const char *word)
  {
    cpp_token &token = add(CPP_NAME);
    token.flags = PREV_WHITE | NO_EXPAND;
    token.val.node.node = token.val.node.spelling = lookup_word(parse_in, word);
  }
};

void report_misplaced(location_t where)
{
  error_at(expansion_point_location(where),
           "%<musttail%> attribute applies only to a %<return%> statement");
}

/* Puts TEXT and the prefix in the attribute's place. A macro, another attribute or the end of a
   macro's argument may yet lead to `return`; if it does not, statement.cc or the parser objects. */
bool replace_before_return(lookahead &ahead, replacement text)
{
  const cpp_token *token = ahead.peek();
  if (is_word(token, "return") || token->type == CPP_OPEN_SQUARE || token->type == CPP_EOF ||
      (token->type == CPP_NAME && cpp_macro_p(token->val.node.node)))
    text.prefix();
  else
    report_misplaced(ahead.start());
  return text.put_in(ahead);
}

bool rewrite_parentheses(lookahead &ahead)
{
  if (!ahead.accept(CPP_OPEN_PAREN))
    return false;
  bool found = false;
  std::vector<const unsigned char *> others;
  for (int depth = 1; depth > 0;) {
    const cpp_token *token = ahead.next();
    if (!token)
      return false;
    if (depth == 2 && is_musttail(token))
      found = true;
    else if (depth == 2 && token->type == CPP_NAME)
      others.push_back(NODE_NAME(token->val.node.node));
    depth += (token->type == CPP_OPEN_PAREN) - (token->type == CPP_CLOSE_PAREN);
  }
  if (!found)
    return false;
  for (const unsigned char *name : others)
    warning_at(ahead.start(), OPT_Wattributes, "%qs attribute ignored", name);
  return replace_before_return(ahead, replacement(ahead.start()));
}

bool accept_brackets(lookahead &ahead)
{
  return ahead.accept(CPP_CLOSE_SQUARE) && ahead.accept(CPP_CLOSE_SQUARE);
}

/* After a namespace. Strict C before C2X has no :: token. */
bool rewrite_scoped(lookahead &ahead)
{
  if (!ahead.accept(CPP_SCOPE) && !(ahead.accept(CPP_COLON) && ahead.accept(CPP_COLON)))
    return false;
  const cpp_token *name = ahead.next();
  if (!name || !is_musttail(name))
    return false;
  replacement text(ahead.start());
  if (ahead.accept(CPP_COMMA))
    return text.close_brackets().prefix().open_brackets().put_in(ahead);
  /* A parenthesis instead would be that of __has_cpp_attribute. */
  return accept_brackets(ahead) && replace_before_return(ahead, text.close_brackets());
}

/* The word alone, as in [[using gnu: musttail]]. No variable can be followed by `]] return`. */
bool rewrite_bare(lookahead &ahead)
{
  return accept_brackets(ahead) && is_word(ahead.peek(), "return") &&
         replace_before_return(ahead, replacement(ahead.start()).close_brackets());
}

bool rewrite(lookahead &ahead, const cpp_token &token)
{
  if (is_word(&token, key_name))
    return !flag_preprocess_only && replacement(token.src_loc).key().put_in(ahead);
  if (is_attribute_keyword(&token))
    return rewrite_parentheses(ahead);
  return is_musttail(&token) ? rewrite_bare(ahead) : rewrite_scoped(ahead);
}

/* Each watched word is an empty macro: to expand it is to drop it. */
cpp_hashnode *choose_expansion(cpp_reader *reader, const cpp_token *token)
{
  cpp_hashnode *node = token->val.node.node;
  for (const char *word : watched_words)
    if (is_word(token, word)) {
      lookahead ahead(reader);
      return rewrite(ahead, *token) ? node : nullptr;
    }
  return nullptr;
}

/* cpp_define would run the lexer, which is in the middle of the first line of preprocessed input.
 */
void watch(const char *word)
{
  auto *macro = ggc_cleared_alloc<cpp_macro>();
  macro->kind = cmk_macro;
  macro->line = BUILTINS_LOCATION;
  macro->used = true;
  cpp_hashnode *node = lookup_word(parse_in, word);
  node->type = NT_USER_MACRO;
  node->value.macro = macro;
  node->flags |= NODE_CONDITIONAL;
}

/* libcpp's callbacks carry no data, so the one that we displace has to be kept here. */
decltype(cpp_callbacks::define) displaced_define;
bool borrowed_directives_only;

/* Preprocessed input may hold definitions, for -g3. They have been applied already. */
void disarm_definition(cpp_reader *reader, location_t where, cpp_hashnode *node)
{
  if (displaced_define)
    displaced_define(reader, where, node);
  node->flags |= NODE_CONDITIONAL;
}

tree reject_on_declaration(tree *, tree, tree, int, bool *discard)
{
  report_misplaced(input_location);
  *discard = true;
  return NULL_TREE;
}

} // namespace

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

void install_attribute()
{
  /* -dM would print our macros, and the traditional preprocessor would expand them unasked. The
     attribute then stays in the output, for the compiler to find. */
  if (flag_dump_macros == 'M' || cpp_get_options(parse_in)->traditional)
    return;
  for (const char *word : watched_words)
    watch(word);
  cpp_callbacks *callbacks = cpp_get_callbacks(parse_in);
  callbacks->macro_to_expand = choose_expansion;
  if (borrowed_directives_only) {
    cpp_get_options(parse_in)->directives_only = false;
    displaced_define = callbacks->define;
    callbacks->define = disarm_definition;
  }
}

/* This is what makes __has_attribute and its kin true. */
void register_attributes()
{
  for (const char *space : {"gnu", "clang"})
    add_missing_attribute(
        space, {"musttail", 0, 0, false, false, false, false, reject_on_declaration, nullptr});
}

} // namespace dovetail
