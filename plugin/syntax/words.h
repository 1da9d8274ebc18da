/* Lets the plugin rewrite the tokens that begin with certain words, as they leave the preprocessor,
   while to the program those words remain ordinary identifiers. */
#ifndef DVT_PLUGIN_SYNTAX_WORDS_H
#define DVT_PLUGIN_SYNTAX_WORDS_H

#include "plugin/plugin.h"

namespace dovetail
{

using tokens = std::vector<cpp_token>;

/* A watched word that only the plugin gives a meaning. <dovetail/musttail.h> uses it. */
constexpr char key_name[] = "__dovetail_musttail_needs_the_plugin";

bool is_word(const cpp_token *token, const char *word);

/* A word that will be neither expanded nor watched. */
cpp_token make_word(location_t where, const char *word);

/* Reads ahead, expanding the program's macros. The tokens that were read go back to the
   preprocessor unless they are replaced. cpp_peek_token cannot serve: beyond one token, it loses
   its place at a directive. */
class lookahead
{
public:
  lookahead();
  ~lookahead();
  lookahead(const lookahead &) = delete;
  lookahead &operator=(const lookahead &) = delete;

  /* The next token, not yet expanded. */
  const cpp_token *peek();

  /* The next token after expansion. It stays unread. */
  cpp_token peek_expanded();

  /* Reads that token. A CPP_EOF or CPP_PRAGMA is never read past. CPP_EOF also stands for the end
     of a directive, or of a macro's argument. */
  cpp_token next();

  bool accept(cpp_ttype type);

  /* Where the first token read was, with its macro history. */
  location_t start() const;

  void replace(tokens replacement);

private:
  cpp_callbacks &callbacks;
  decltype(cpp_callbacks::macro_to_expand) on_macro;
  decltype(cpp_callbacks::line_change) on_line;
  tokens taken;
  bool last_is_unread = false;

  void take();
};

/* Called at each use of a watched word. Returns true if the word is to be dropped. */
using word_handler = bool (*)(lookahead &ahead, const cpp_token &word);

/* WORDS ends with a null. key_name is watched too. */
void watch_words(const char *const *words, word_handler handler);

} // namespace dovetail

#endif
