/* Picks the call out of each marked scope, checks that nothing of the program's has to run after
   it, and moves it to the end of the function, outside every scope:

     { T x; ... return f(a); }    =>    { T x; ... t = a; goto tail; }  tail: f(t); trap;

   Whatever GCC itself does on leaving a scope (ending lifetimes, freeing a variable-length array,
   a sanitizer's or profiler's exit hook) then happens before the call. The call is marked, and has
   no result yet: forms.cc gives it its ending. */
#include "plugin/forwarders.h"
#include "plugin/marks.h"
#include "plugin/plugin.h"
#include "plugin/rewrite.h"

namespace dovetail
{
namespace
{

/* What the enclosing statements would do after a call returns, and after it throws. */
struct surroundings {
  const char *on_return, *on_throw;
};

struct leaf {
  gimple_stmt_iterator place;
  surroundings around;
};

using leaves = std::vector<leaf>;

/* Statements that GCC adds on its own account, and that do nothing the program can need. */
bool is_bookkeeping(const gimple *statement)
{
  if (gimple_clobber_p(statement) || is_gimple_debug(statement) || gimple_nop_p(statement) ||
      gimple_code(statement) == GIMPLE_PREDICT)
    return true;
  return gimple_call_internal_p(statement, IFN_ASAN_MARK) ||
         gimple_call_internal_p(statement, IFN_UBSAN_NULL) ||
         gimple_call_internal_p(statement, IFN_TSAN_FUNC_EXIT);
}

bool calls_builtin(const gimple *statement, built_in_function code)
{
  tree callee = is_gimple_call(statement) ? gimple_call_fndecl(statement) : NULL_TREE;
  return callee && fndecl_built_in_p(callee, code);
}

bool may_run_early(gimple_seq cleanup)
{
  for (gimple *statement = cleanup; statement; statement = statement->next)
    if (!is_bookkeeping(statement) && !calls_builtin(statement, BUILT_IN_STACK_RESTORE) &&
        !calls_builtin(statement, BUILT_IN_RETURN_ADDRESS) &&
        !calls_builtin(statement, BUILT_IN_PROFILE_FUNC_EXIT))
      return false;
  return true;
}

surroundings inside_try(gimple *attempt, surroundings around)
{
  gimple_seq cleanup = gimple_try_cleanup(attempt);
  if (may_run_early(cleanup))
    return around;
  if (gimple_try_kind(attempt) == GIMPLE_TRY_FINALLY)
    around.on_return = "a cleanup or destructor has to run after the call";
  else if (gimple_code(cleanup) == GIMPLE_CATCH)
    around.on_throw = "the call is in a try block";
  else if (gimple_code(cleanup) == GIMPLE_EH_MUST_NOT_THROW ||
           gimple_code(cleanup) == GIMPLE_EH_FILTER)
    around.on_throw = "the callee may throw, and the caller's exception specification forbids it";
  else
    around.on_throw = "a cleanup or destructor has to run if the callee throws";
  return around;
}

tree result_type()
{
  return TREE_TYPE(TREE_TYPE(current_function_decl));
}

bool results_agree(const gcall *call)
{
  tree ours = result_type(), theirs = gimple_call_return_type(call);
  if (VOID_TYPE_P(ours) || VOID_TYPE_P(theirs))
    return VOID_TYPE_P(ours) && VOID_TYPE_P(theirs);
  return useless_type_conversion_p(ours, theirs) && useless_type_conversion_p(theirs, ours);
}

bool is_real_call(const gimple *statement)
{
  return is_gimple_call(statement) && !gimple_call_internal_p(statement);
}

bool is_conversion(const gimple *statement)
{
  const tree_code code = gimple_assign_rhs_code(statement);
  return CONVERT_EXPR_CODE_P(code) || code == FLOAT_EXPR || code == FIX_TRUNC_EXPR ||
         (code == NE_EXPR && TREE_CODE(result_type()) == BOOLEAN_TYPE);
}

bool same_place(tree stored, tree wanted)
{
  /* A class that is built in place is returned as its address. */
  if (stored && TREE_CODE(stored) == MEM_REF && TREE_CODE(wanted) == RESULT_DECL)
    return TREE_OPERAND(stored, 0) == wanted;
  return stored == wanted;
}

/* A store to anything else is one that the program can see. */
bool is_temporary(tree place)
{
  return TREE_CODE(place) == SSA_NAME || TREE_CODE(place) == RESULT_DECL ||
         (VAR_P(place) && DECL_ARTIFICIAL(place) && !is_global_var(place));
}

enum class flow { unchanged, converted, other };

/* Follows the returned value back from the end of the scope to the call at INDEX. */
flow trace_result(const leaves &scope, size_t index)
{
  const auto *exit = dyn_cast<greturn *>(gsi_stmt(scope.back().place));
  if (!exit)
    return flow::other;
  tree wanted = gimple_return_retval(exit);
  const bool valueless = VOID_TYPE_P(result_type()) || is_empty_type(result_type());
  flow found = flow::unchanged;
  for (size_t i = scope.size() - 2; i > index; i--) {
    const gimple *statement = gsi_stmt(scope[i].place);
    if (is_bookkeeping(statement))
      continue;
    if (!is_gimple_assign(statement) || gimple_assign_lhs(statement) != wanted)
      return flow::other;
    wanted = gimple_assign_rhs1(statement);
    if (!is_temporary(wanted))
      return flow::other;
    if (gimple_assign_single_p(statement))
      continue;
    if (!is_conversion(statement))
      return flow::other;
    if (!useless_type_conversion_p(result_type(), TREE_TYPE(wanted)))
      found = flow::converted;
  }
  tree stored = gimple_call_lhs(gsi_stmt(scope[index].place));
  if (valueless)
    return found;
  return wanted && is_temporary(wanted) && same_place(stored, wanted) ? found : flow::other;
}

const char *argument_obstacle(const gcall *call)
{
  if (gimple_call_va_arg_pack_p(call))
    return "the arguments are those of an inlined variadic function";
  for (unsigned i = 0; i < gimple_call_num_args(call); i++) {
    tree argument = gimple_call_arg(call, i);
    if (TREE_CODE(argument) == WITH_SIZE_EXPR || int_size_in_bytes(TREE_TYPE(argument)) < 0)
      return "an argument has variable size";
    if (TREE_ADDRESSABLE(TREE_TYPE(argument)))
      return "an argument has to be built in the caller's frame";
  }
  return nullptr;
}

const char *obstacle(const gcall *call, surroundings around)
{
  tree callee = gimple_call_fndecl(call);
  const int flags = gimple_call_flags(call);
  if (around.on_return)
    return around.on_return;
  if (around.on_throw && !(flags & ECF_NOTHROW))
    return around.on_throw;
  if (flags & ECF_RETURNS_TWICE)
    return "the callee returns twice";
  if (callee && fndecl_built_in_p(callee) &&
      ((flags & ECF_MAY_BE_ALLOCA) ||
       (DECL_IS_UNDECLARED_BUILTIN(callee) && !DECL_ASSEMBLER_NAME_SET_P(callee))))
    return "the callee is built into the compiler, and is not a function";
  if (!VOID_TYPE_P(result_type()) && int_size_in_bytes(result_type()) < 0)
    return "the result has variable size";
  return argument_obstacle(call);
}

class extractor
{
public:
  void run()
  {
    gimple_seq body = gimple_body(current_function_decl);
    leaves all;
    walk(&body, {}, is_lambda_entry(current_function_decl) ? &all : nullptr);
    forward_to_lambda(all);
    if (!tails)
      return;

    tree end = create_artificial_label(UNKNOWN_LOCATION);
    gimple_seq_add_stmt(&body, gimple_build_goto(end));
    gimple_seq_add_seq(&body, tails);
    gimple_seq_add_stmt(&body, gimple_build_label(end));
    gimple_seq whole = nullptr;
    gimple_seq_add_stmt(&whole, gimple_build_bind(NULL_TREE, body, NULL_TREE));
    gimple_set_body(current_function_decl, whole);
    add_attribute(current_function_decl, has_musttail);
    leave_lto();
  }

private:
  gimple_seq tails = nullptr;

  /* Recurses as deeply as the source nests, like the parser before it. */
  void walk(gimple_seq *sequence, surroundings around, leaves *scope)
  {
    for (gimple_stmt_iterator at = gsi_start(*sequence); !gsi_end_p(at); gsi_next(&at)) {
      gimple *statement = gsi_stmt(at);
      if (auto *bind = dyn_cast<gbind *>(statement)) {
        walk_bind(bind, around, scope);
      } else if (is_a<gtry *>(statement)) {
        walk(gimple_try_eval_ptr(statement), inside_try(statement, around), scope);
        walk(gimple_try_cleanup_ptr(statement), around, nullptr);
      } else if (auto *handler = dyn_cast<gcatch *>(statement)) {
        walk(gimple_catch_handler_ptr(handler), around, nullptr);
      } else if (auto *transaction = dyn_cast<gtransaction *>(statement)) {
        walk(gimple_transaction_body_ptr(transaction), {"the call is in a transaction", nullptr},
             scope);
      } else if (scope) {
        scope->push_back({at, around});
      }
    }
  }

  void walk_bind(gbind *bind, surroundings around, leaves *scope)
  {
    tree variable = gimple_bind_vars(bind);
    while (variable && !(DECL_NAME(variable) && id_equal(DECL_NAME(variable), scope_variable)))
      variable = DECL_CHAIN(variable);
    if (!variable) {
      walk(gimple_bind_body_ptr(bind), around, scope);
      return;
    }
    leaves marked;
    walk(gimple_bind_body_ptr(bind), around, &marked);
    extract(marked, DECL_SOURCE_LOCATION(variable));
  }

  static gcall *last_call(const leaves &scope, size_t &index)
  {
    for (index = scope.size(); index--;)
      if (is_real_call(gsi_stmt(scope[index].place)))
        return as_a<gcall *>(gsi_stmt(scope[index].place));
    return nullptr;
  }

  /* A chain through pointers to lambdas passes their entries, which must not keep a frame. */
  void forward_to_lambda(leaves &body)
  {
    for (size_t index = 0; index < body.size(); index++) {
      auto *call = dyn_cast<gcall *>(gsi_stmt(body[index].place));
      tree lambda = call ? gimple_call_fndecl(call) : NULL_TREE;
      /* The entry has the lambda's own exception specification, which the lambda enforces. */
      if (lambda && has_attribute(lambda, has_musttail) && gimple_call_from_thunk_p(call) &&
          !obstacle(call, {body[index].around.on_return, nullptr}))
        move_to_tail(body, index);
    }
  }

  void extract(leaves &scope, location_t where)
  {
    size_t index = 0;
    gcall *call = last_call(scope, index);
    if (!call)
      return; /* it was evaluated at compile time */
    if (!gimple_has_location(call))
      gimple_set_location(call, where);
    where = gimple_location(call);

    const flow result = trace_result(scope, index);
    const bool agree = results_agree(call);
    if (result == flow::other && (agree || !gimple_call_lhs(call)))
      refuse(where, "the call is not in tail position");
    else if (!agree)
      error_at(where, "cannot tail-call: the result needs converting from %qT to %qT",
               gimple_call_return_type(call), result_type());
    else if (result == flow::converted)
      refuse(where, "the result needs converting");
    else if (const char *reason = obstacle(call, scope[index].around))
      refuse(where, reason);
    else
      move_to_tail(scope, index);
  }

  /* The copy also keeps an argument from being read out of a slot that the jump overwrites. */
  static tree saved_copy(tree value, gcall *call, gimple_stmt_iterator *before)
  {
    if (is_gimple_reg_type(TREE_TYPE(value)) && is_gimple_min_invariant(value))
      return value;
    tree copy = create_tmp_var(TYPE_MAIN_VARIANT(TREE_TYPE(value)));
    suppress_warning(copy);
    gimple *assignment = gimple_build_assign(copy, value);
    gimple_set_location(assignment, gimple_location(call));
    gsi_insert_before(before, assignment, GSI_SAME_STMT);
    return copy;
  }

  void move_to_tail(leaves &scope, size_t index)
  {
    gimple_stmt_iterator at = scope[index].place;
    auto *original = as_a<gcall *>(gsi_stmt(at));
    auto *call = as_a<gcall *>(gimple_copy(original));
    gimple_call_set_lhs(call, NULL_TREE);
    mark_call(call);
    /* locals.cc has more to say of dangling arguments, and a lambda's entry has no object. */
    suppress_warning(call, OPT_Wdangling_pointer_);
    if (is_lambda_entry(current_function_decl))
      suppress_warning(call, OPT_Wnonnull);
    gimple_call_set_from_thunk(call, false);
    gimple_call_set_return_slot_opt(call, false);

    for (unsigned i = 0; i < gimple_call_num_args(call); i++)
      gimple_call_set_arg(call, i, saved_copy(gimple_call_arg(call, i), call, &at));
    if (gimple_call_chain(call))
      gimple_call_set_chain(call, saved_copy(gimple_call_chain(call), call, &at));
    tree callee = gimple_call_fn(call);
    if (TREE_CODE(callee) == OBJ_TYPE_REF)
      callee = OBJ_TYPE_REF_EXPR(callee);
    gimple_call_set_fn(call, saved_copy(callee, call, &at));

    /* The original and its return stay behind, unreachable. */
    tree label = create_artificial_label(gimple_location(call));
    gimple *jump = gimple_build_goto(label);
    gimple_set_location(jump, gimple_location(call));
    gsi_insert_before(&at, jump, GSI_SAME_STMT);

    gimple_seq_add_stmt(&tails, gimple_build_label(label));
    /* GCC is about to fold calls to library functions, and would think the result unused. */
    if (gimple_call_fndecl(call) && fndecl_built_in_p(gimple_call_fndecl(call)) &&
        !has_attribute(gimple_call_fndecl(call), "always_inline"))
      gimple_seq_add_stmt(&tails, hide_callee(call));
    gimple_seq_add_stmt(&tails, call);
    gimple_seq_add_stmt(&tails, build_tripwire(gimple_location(call)));
    gimple_seq_add_stmt(&tails, gimple_build_call(builtin_decl_explicit(BUILT_IN_TRAP), 0));
  }
};

} // namespace

void extract_calls()
{
  if (has_attribute(current_function_decl, has_musttail) || is_lambda_entry(current_function_decl))
    extractor().run();
}

} // namespace dovetail
