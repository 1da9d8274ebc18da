/* Finds the statements that attribute.cc made, once a function is parsed or instantiated, and turns
   each into a scope that declares a marker variable. The front ends rebuild calls in ways that
   lose a flag, but they keep scopes; so the call is picked out later, in GIMPLE, where C and C++
   look alike. */
#include "plugin/plugin.h"
#include "plugin/rewrite.h"
#include "plugin/versions.h"

namespace dovetail
{
namespace
{

bool is_marker(tree statement)
{
  if (TREE_CODE(statement) != SWITCH_STMT || !SWITCH_STMT_COND(statement))
    return false;
  tree key = SWITCH_STMT_COND(statement);
  while (TREE_CODE(key) == CLEANUP_POINT_EXPR || TREE_CODE(key) == NON_LVALUE_EXPR ||
         CONVERT_EXPR_P(key))
    key = TREE_OPERAND(key, 0);
  return TREE_CODE(key) == INTEGER_CST && wi::to_widest(key) == statement_key;
}

tree last_statement(tree statement)
{
  while (statement) {
    if (TREE_CODE(statement) == STATEMENT_LIST)
      statement = expr_last(statement);
    else if (TREE_CODE(statement) == BIND_EXPR)
      statement = BIND_EXPR_BODY(statement);
    else if (TREE_CODE(statement) == CLEANUP_POINT_EXPR)
      statement = TREE_OPERAND(statement, 0);
    else if (is_marker(statement)) /* the attribute was given twice */
      statement = SWITCH_STMT_BODY(statement);
    else
      break;
  }
  return statement;
}

/* Only C++ has a code for the calls that return a class, so it is known by its name. */
tree find_call(tree *node, int *, void *)
{
  const bool is_call = TREE_CODE(*node) == CALL_EXPR ||
                       !strcmp(get_tree_code_name(TREE_CODE(*node)), "aggr_init_expr");
  return is_call ? *node : NULL_TREE;
}

tree erase_first_label(tree *node, int *, void *)
{
  if (TREE_CODE(*node) != CASE_LABEL_EXPR)
    return NULL_TREE;
  return *node = build_empty_stmt(UNKNOWN_LOCATION);
}

bool check_statement(tree marker, tree function, location_t where)
{
  tree last = last_statement(SWITCH_STMT_BODY(marker));
  if (!last || TREE_CODE(last) != RETURN_EXPR)
    error_at(where, "%<musttail%> attribute applies only to a %<return%> statement");
  else if (!walk_tree_without_duplicates(&SWITCH_STMT_BODY(marker), find_call, nullptr))
    refuse(where, "the value returned is not a call");
  else if (!SWITCH_STMT_NO_BREAK_P(marker))
    refuse(where, "an argument holds a break statement");
  else if (DECL_CXX_CONSTRUCTOR_P(function) || DECL_CXX_DESTRUCTOR_P(function))
    refuse(where, "the caller is a constructor or destructor");
  else
    return true;
  return false;
}

tree replace_marker(tree *node, int *, void *data)
{
  if (!is_marker(*node))
    return NULL_TREE;
  tree function = static_cast<tree>(data);
  tree body = SWITCH_STMT_BODY(*node);
  tree last = last_statement(body);
  const location_t where = last && EXPR_HAS_LOCATION(last)
                               ? EXPR_LOCATION(last)
                               : expansion_point_location(EXPR_LOCATION(*node));
  /* After an error the statement may be missing its parts. */
  if (seen_error() && (!last || TREE_CODE(last) == CASE_LABEL_EXPR))
    return NULL_TREE;
  if (!check_statement(*node, function, where))
    return NULL_TREE;

  walk_tree(&body, erase_first_label, nullptr, nullptr);
  tree variable = build_decl(where, VAR_DECL, get_identifier(scope_variable), integer_type_node);
  DECL_ARTIFICIAL(variable) = DECL_IGNORED_P(variable) = TREE_USED(variable) = true;
  DECL_CONTEXT(variable) = function;
  *node = build3_loc(where, BIND_EXPR, void_type_node, variable, body, NULL_TREE);
  TREE_SIDE_EFFECTS(*node) = true;
  add_attribute(function, has_musttail);
  suspend_constexpr_warning();
  return NULL_TREE;
}

} // namespace

/* GCC announces only the outermost of C's nested functions. */
void mark_statements(tree function)
{
  for (trees work = {function}; !work.empty();) {
    tree next = work.back();
    work.pop_back();
    walk_tree_without_duplicates(&DECL_SAVED_TREE(next), replace_marker, next);
    if (cgraph_node *node = cgraph_node::get(next))
      for (cgraph_node *inner = first_nested_function(node); inner;
           inner = next_nested_function(inner))
        work.push_back(inner->decl);
  }
}

} // namespace dovetail
