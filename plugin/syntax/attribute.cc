/* Parses the musttail attribute. GCC's parsers drop it, reject it or act on it before a plugin can
   see it, so it is rewritten as it leaves the preprocessor:

     __attribute__((musttail)) return f();      switch (KEY) default: return f();
     [[likely, gnu::musttail]] return f();      [[likely, ]] switch (KEY) default: return f();

   The switch is one statement, takes no `else`, and is allowed in constant expressions. KEY stays a
   name under -E, so that a compiler without the plugin rejects the output. */
#include "plugin/syntax/words.h"
#include "plugin/versions.h"

namespace dovetail
{
namespace
{

/* The words that can begin the attribute. */
const char *const first_words[] = {"__attribute__", "__attribute", "gnu",       "__gnu__",
                                   "clang",         "_Clang",      "__clang__", "musttail",
                                   "__musttail__",  nullptr};

bool is_musttail(const cpp_token *token)
{
  return is_word(token, "musttail") || is_word(token, "__musttail__");
}

bool is_attribute_keyword(const cpp_token *token)
{
  return is_word(token, "__attribute__") || is_word(token, "__attribute");
}

bool is_our_namespace(const cpp_token *token)
{
  return is_word(token, "gnu") || is_word(token, "__gnu__") || is_word(token, "clang") ||
         is_word(token, "_Clang") || is_word(token, "__clang__");
}

/* Whether the token is `__attribute__`, or a macro whose expansion begins with that word. */
bool begins_gnu_attribute(const cpp_token *token)
{
  constexpr int most_macros = 16; /* they may form a cycle */
  for (int i = 0; i < most_macros && token->type == CPP_NAME; i++) {
    const cpp_hashnode *node = token->val.node.node;
    if (is_attribute_keyword(token))
      return true;
    if (!cpp_user_macro_p(node) || !node->value.macro || !node->value.macro->count)
      break;
    token = node->value.macro->exp.tokens;
  }
  return false;
}

cpp_token punctuation(location_t where, cpp_ttype type)
{
  return {where, type, 0, {}};
}

cpp_token key_token(location_t where)
{
  if (flag_preprocess_only)
    return make_word(where, key_name);
  const char *digits = xasprintf("%d", statement_key);
  cpp_token token = punctuation(where, CPP_NUMBER);
  token.val.str = {static_cast<unsigned>(strlen(digits)),
                   reinterpret_cast<const unsigned char *>(digits)};
  return token;
}

void report_misplaced(location_t where)
{
  error_at(expansion_point_location(where),
           "%<musttail%> attribute applies only to a %<return%> statement");
}

/* Reads a run of attribute specifiers, of either syntax, by recursive descent. A watched word may
   be an ordinary identifier, as in `t[u[clang::musttail]]`, so nothing is changed or reported until
   the whole run has been seen. Each function returns false at a token that does not fit. */
class attribute_parser
{
public:
  attribute_parser(lookahead &ahead, const cpp_token &word) : ahead(ahead), word(word)
  {
  }

  /* Returns whether the run was replaced. */
  bool rewrite()
  {
    const bool is_gnu = is_attribute_keyword(&word);
    if (!(is_gnu ? gnu_specifier() : starts_with_mark() && rest_of_brackets()))
      return false;
    const size_t first_end = kept.size();
    if (!more_specifiers() || !has_mark)
      return false;

    /* A macro's argument is scanned again, with what follows it, after it has been substituted. */
    const cpp_token follower = ahead.peek_expanded();
    const bool may_be_expression =
        !is_gnu && follower.type != CPP_NAME && follower.type != CPP_PRAGMA;
    if (follower.type == CPP_EOF || may_be_expression)
      return false;

    const location_t where = ahead.start();
    if (has_arguments)
      error_at(expansion_point_location(where), "%<musttail%> attribute takes no arguments");
    /* A switch may be DVT_MUSTTAIL. If it is not, statement.cc objects. */
    if (is_word(&follower, "return") || is_word(&follower, "switch"))
      add_switch(first_end, follower.src_loc);
    else
      report_misplaced(where);
    ahead.replace(std::move(kept));
    return true;
  }

private:
  lookahead &ahead;
  const cpp_token &word;
  tokens kept;    /* the standard specifiers, less the marks */
  tokens ignored; /* the names of the other GNU attributes, for which a statement has no use */
  bool has_mark = false, has_arguments = false, kept_attribute = false;

  bool expect(cpp_ttype type)
  {
    return ahead.peek_expanded().type == type && ahead.accept(type);
  }

  bool keep(cpp_ttype type)
  {
    if (ahead.peek_expanded().type != type)
      return false;
    kept.push_back(ahead.next());
    return true;
  }

  /* Reads any arguments, with their parentheses, into TEXT. */
  bool arguments(tokens &text)
  {
    if (ahead.peek_expanded().type != CPP_OPEN_PAREN)
      return true;
    int depth = 0;
    do {
      text.push_back(ahead.next());
      const cpp_ttype type = text.back().type;
      if (type == CPP_EOF || type == CPP_PRAGMA || type == CPP_PRAGMA_EOL)
        return false;
      depth += (type == CPP_OPEN_PAREN) - (type == CPP_CLOSE_PAREN);
    } while (depth > 0);
    return true;
  }

  /* The GNU syntax allows empty parentheses. */
  bool mark(bool is_gnu)
  {
    tokens text;
    if (!arguments(text))
      return false;
    has_mark = true;
    has_arguments |= text.size() > (is_gnu ? 2 : 0);
    return true;
  }

  /* After `__attribute__`. */
  bool gnu_specifier()
  {
    if (!ahead.accept(CPP_OPEN_PAREN) || !expect(CPP_OPEN_PAREN))
      return false;
    do {
      if (ahead.peek_expanded().type != CPP_NAME)
        continue;
      const cpp_token name = ahead.next();
      tokens unused;
      if (!is_musttail(&name))
        ignored.push_back(name);
      if (!(is_musttail(&name) ? mark(true) : arguments(unused)))
        return false;
    } while (expect(CPP_COMMA));
    return expect(CPP_CLOSE_PAREN) && expect(CPP_CLOSE_PAREN);
  }

  /* Strict C before C23 has no :: token. Adds the colons to TEXT. */
  bool scope(tokens &text)
  {
    if (ahead.peek()->type == CPP_SCOPE) {
      text.push_back(ahead.next());
      return true;
    }
    for (int i = 0; i < 2; i++) {
      if (ahead.peek()->type != CPP_COLON)
        return false;
      text.push_back(ahead.next());
    }
    return true;
  }

  /* The watched word is a namespace, or the name alone, as in [[using gnu: musttail]]. */
  bool starts_with_mark()
  {
    tokens unused;
    if (is_musttail(&word))
      return mark(false);
    if (!scope(unused))
      return false;
    const cpp_token name = ahead.next();
    return is_musttail(&name) && mark(false);
  }

  bool standard_attribute()
  {
    if (ahead.peek_expanded().type != CPP_NAME)
      return true;
    tokens text = {ahead.next()};
    if (is_word(&text.front(), "using")) {
      kept.insert(kept.end(), {text.front(), ahead.next()});
      return keep(CPP_COLON) && standard_attribute();
    }
    const bool is_scoped = scope(text);
    if (is_scoped)
      text.push_back(ahead.next());
    if (is_musttail(&text.back()) && (!is_scoped || is_our_namespace(&text.front())))
      return mark(false);
    if (!arguments(text))
      return false;
    kept.insert(kept.end(), text.begin(), text.end());
    kept_attribute = true;
    return true;
  }

  /* After an attribute within [[ ]]. */
  bool rest_of_brackets()
  {
    while (keep(CPP_COMMA))
      if (!standard_attribute())
        return false;
    return keep(CPP_CLOSE_SQUARE) && keep(CPP_CLOSE_SQUARE);
  }

  /* An attribute list that is left empty is dropped: GCC 12's C++ parser accepts no list after it.
   */
  bool standard_specifier()
  {
    const size_t start = kept.size();
    kept_attribute = false;
    if (!keep(CPP_OPEN_SQUARE) || !keep(CPP_OPEN_SQUARE) || !standard_attribute() ||
        !rest_of_brackets())
      return false;
    if (!kept_attribute)
      kept.resize(start);
    return true;
  }

  /* Until a mark is found, this is code that must come to no harm: it looks only for more GNU
     attributes, and expands no other macro. */
  bool more_specifiers()
  {
    while (has_mark || begins_gnu_attribute(ahead.peek())) {
      const cpp_token token = ahead.peek_expanded();
      if (is_attribute_keyword(&token)) {
        ahead.next();
        if (!gnu_specifier())
          return false;
      } else if (!has_mark || token.type != CPP_OPEN_SQUARE) {
        break;
      } else if (!standard_specifier()) {
        return false;
      }
    }
    return true;
  }

  /* WHERE is the place of `return`, so that the switch seems to come from the same macro. */
  void add_switch(size_t index, location_t where)
  {
    for (const cpp_token &name : ignored)
      warning_at(where, OPT_Wattributes, "%qs attribute ignored", NODE_NAME(name.val.node.node));
    kept.insert(kept.begin() + static_cast<ptrdiff_t>(index),
                {make_word(where, "switch"), punctuation(where, CPP_OPEN_PAREN), key_token(where),
                 punctuation(where, CPP_CLOSE_PAREN), make_word(where, "default"),
                 punctuation(where, CPP_COLON)});
  }
};

bool rewrite(lookahead &ahead, const cpp_token &word)
{
  if (!is_word(&word, key_name))
    return attribute_parser(ahead, word).rewrite();
  if (!flag_preprocess_only)
    ahead.replace({key_token(word.src_loc)});
  return !flag_preprocess_only;
}

tree reject_on_declaration(tree *, tree, tree, int, bool *discard)
{
  report_misplaced(input_location);
  *discard = true;
  return NULL_TREE;
}

} // namespace

void install_attribute()
{
  watch_words(first_words, rewrite);
}

/* This is what makes __has_attribute and its kin true. */
void register_musttail()
{
  for (const char *space : {"gnu", "clang"})
    add_missing_attribute(
        space, {"musttail", 0, 0, false, false, false, false, reject_on_declaration, nullptr});
}

} // namespace dovetail
