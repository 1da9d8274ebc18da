/* A tail call's frame is gone before the callee starts, so no argument may point into it. This
   follows each argument back through copies, pointer arithmetic and local structs. It is an error
   when the argument is such an address whenever the call is reached, or is written as one; when
   that depends on the path taken through earlier statements, it is a warning. */
#include "plugin/plugin.h"
#include "plugin/rewrite.h"

namespace dovetail
{
namespace
{

bool is_local(tree object)
{
  return object && (VAR_P(object) || TREE_CODE(object) == PARM_DECL) &&
         auto_var_in_fn_p(object, current_function_decl);
}

/* The statements that write each local that lives in memory. */
class local_stores
{
public:
  local_stores()
  {
    basic_block block = nullptr;
    FOR_EACH_BB_FN (block, cfun)
      for (gimple_stmt_iterator at = gsi_start_bb(block); !gsi_end_p(at); gsi_next(&at)) {
        gimple *statement = gsi_stmt(at);
        tree stored = gimple_get_lhs(statement);
        if (gimple_call_builtin_p(statement, BUILT_IN_VA_START) &&
            TREE_CODE(gimple_call_arg(statement, 0)) == ADDR_EXPR)
          stored = TREE_OPERAND(gimple_call_arg(statement, 0), 0);
        if (!is_gimple_call(statement) || !gimple_call_internal_p(statement))
          gimple_ior_addresses_taken(exposed, statement);
        if (stored && !gimple_clobber_p(statement) && is_local(get_base_address(stored)))
          stores.get_or_insert(get_base_address(stored)).safe_push(statement);
      }
  }

  const vec<gimple *> *of(tree variable)
  {
    return stores.get(variable);
  }

  /* Whether these are all of them. */
  bool are_complete_for(tree variable) const
  {
    return VAR_P(variable) && !bitmap_bit_p(exposed, DECL_UID(variable));
  }

private:
  mutable auto_bitmap exposed;
  hash_map<tree, auto_vec<gimple *>> stores;
};

class origin_search
{
public:
  explicit origin_search(local_stores &stores) : stores(stores)
  {
  }

  void check(const gcall *call, tree argument)
  {
    if (!POINTER_TYPE_P(TREE_TYPE(argument)) && !AGGREGATE_TYPE_P(TREE_TYPE(argument)))
      return;
    for (follow(argument, true); !work.empty();) {
      const source next = work.back();
      work.pop_back();
      visit(next.value, next.certain);
    }
    if (!found)
      return;
    const location_t where = gimple_location(call);
    const bool named = DECL_P(found) && DECL_NAME(found) && !DECL_ARTIFICIAL(found);
    if (!found_certain && found_other)
      warning_at(where, OPT_Wreturn_local_addr,
                 "an argument of this tail call may hold the address of a local variable");
    else if (named)
      error_at(where, "cannot tail-call: an argument holds the address of the local variable %qD",
               found);
    else
      refuse(where, "an argument holds the address of a local object");
  }

private:
  struct source {
    tree value;
    bool certain;
  };

  local_stores &stores;
  std::vector<source> work;
  hash_set<tree> seen;
  tree found = NULL_TREE;
  bool found_certain = false, found_other = false;

  void follow(tree value, bool certain)
  {
    if (!seen.add(value))
      work.push_back({value, certain});
  }

  void note_local(tree object, bool certain)
  {
    if (!found_certain)
      found = object;
    found_certain |= certain;
  }

  void visit(tree value, bool certain)
  {
    if (TREE_CODE(value) == SSA_NAME)
      visit_name(value, certain);
    else if (TREE_CODE(value) == ADDR_EXPR)
      visit_address(get_base_address(TREE_OPERAND(value, 0)), certain);
    else if (is_local(get_base_address(value)))
      visit_memory(value, certain);
    else
      found_other = true;
  }

  /* An empty object, such as a lambda that captures nothing, has nothing to lose. */
  void visit_address(tree base, bool certain)
  {
    if (is_local(base) && !is_empty_type(TREE_TYPE(base)))
      note_local(base, certain);
    else if (base && TREE_CODE(base) == MEM_REF)
      follow(TREE_OPERAND(base, 0), certain);
    else
      found_other = true;
  }

  void visit_name(tree name, bool certain)
  {
    gimple *definition = SSA_NAME_DEF_STMT(name);
    tree variable = SSA_NAME_VAR(name);
    if (SSA_NAME_IS_DEFAULT_DEF(name)) {
      found_other |= TREE_CODE(variable) != VAR_DECL;
    } else if (auto *merge = dyn_cast<gphi *>(definition)) {
      for (unsigned i = 0; i < gimple_phi_num_args(merge); i++)
        follow(gimple_phi_arg_def(merge, i), certain && (!variable || DECL_ARTIFICIAL(variable)));
    } else if (gimple_alloca_call_p(definition)) {
      note_local(name, certain);
    } else if (gimple_assign_single_p(definition) || gimple_assign_cast_p(definition) ||
               (is_gimple_assign(definition) &&
                gimple_assign_rhs_code(definition) == POINTER_PLUS_EXPR)) {
      follow(gimple_assign_rhs1(definition), certain);
    } else {
      found_other = true;
    }
  }

  /* The order of the stores is not known, so one is certain only if no other touches its place. */
  void visit_memory(tree read, bool certain)
  {
    tree variable = get_base_address(read);
    const vec<gimple *> *writers = stores.of(variable);
    found_other = true;
    if (!writers)
      return;
    const bool private_to_us = stores.are_complete_for(variable);
    for (gimple *writer : *writers) {
      tree stored = gimple_get_lhs(writer);
      if (!stored) {
        note_local(variable, certain); /* a va_list */
      } else if (gimple_assign_single_p(writer) && may_hold_address(gimple_assign_rhs1(writer)) &&
                 (read == variable || stored == variable || operand_equal_p(read, stored))) {
        const bool exact = read == variable || stored != variable;
        follow(gimple_assign_rhs1(writer),
               certain && exact && private_to_us && is_only_store(writer, *writers));
      }
    }
  }

  static bool may_hold_address(tree value)
  {
    return !CONSTANT_CLASS_P(value) && TREE_CODE(value) != CONSTRUCTOR &&
           (POINTER_TYPE_P(TREE_TYPE(value)) || AGGREGATE_TYPE_P(TREE_TYPE(value)));
  }

  static bool is_only_store(const gimple *store, const vec<gimple *> &writers)
  {
    constexpr unsigned most_compared = 64;
    if (writers.length() > most_compared)
      return false;
    tree place = gimple_get_lhs(store);
    for (gimple *other : writers) {
      tree stored = gimple_get_lhs(other);
      const bool clears =
          gimple_assign_single_p(other) && gimple_assign_rhs_code(other) == CONSTRUCTOR;
      if (other != store && !clears &&
          (!stored || DECL_P(stored) || DECL_P(place) || operand_equal_p(stored, place)))
        return false;
    }
    return true;
  }
};

} // namespace

void check_arguments(const std::vector<gcall *> &calls)
{
  local_stores stores;
  for (const gcall *call : calls) {
    for (unsigned i = 0; i < gimple_call_num_args(call); i++)
      origin_search(stores).check(call, gimple_call_arg(call, i));
    if (gimple_call_chain(call))
      origin_search(stores).check(call, gimple_call_chain(call));
  }
}

} // namespace dovetail
