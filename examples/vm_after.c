/* A bytecode VM whose handlers libgccjit compiles, one function an opcode. Each handler ends in
   a tail call to the next, which Dovetail guarantees. vm_before.c is the same VM without it;
   doc/guide/layer.md walks through the difference.

   usage: vm_after LEVEL N [c]

   It prints 1 + 2 + ... + N, compiling the VM at -OLEVEL. With `c`, the handlers keep the C ABI. */
#include <dovetail/gccjit.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* An instruction is two longs: an opcode and an operand. */
enum opcode { PUSH, GET, SET, ADD, JUMP_IF, HALT, OPCODES };
static const char *const opcode_names[] = {"push", "get", "set", "add", "jump_if", "halt"};

/* What each handler is given. TOP is the top of the stack, and SP points past the rest. */
enum state { PC, SP, TOP, VARIABLES, STATES };
static const char *const state_names[] = {"pc", "sp", "top", "variables"};

struct vm {
  gcc_jit_context *jit;
  dvt_gccjit *layer;
  dvt_gccjit_signature *signature;
  bool keeps_c_abi;
  gcc_jit_type *word, *types[STATES], *handler_type;
  gcc_jit_lvalue *table;
};

/* A handler, while it is being written. */
struct handler {
  const struct vm *vm;
  gcc_jit_block *block;
  gcc_jit_lvalue *state[STATES];
};

static gcc_jit_rvalue *get(gcc_jit_lvalue *place)
{
  return gcc_jit_lvalue_as_rvalue(place);
}

static gcc_jit_rvalue *number(const struct vm *vm, long value)
{
  return gcc_jit_context_new_rvalue_from_long(vm->jit, vm->word, value);
}

static gcc_jit_lvalue *at(const struct vm *vm, gcc_jit_lvalue *array, gcc_jit_rvalue *index)
{
  return gcc_jit_context_new_array_access(vm->jit, NULL, get(array), index);
}

static void set(const struct handler *handler, gcc_jit_lvalue *place, gcc_jit_rvalue *value)
{
  gcc_jit_block_add_assignment(handler->block, NULL, place, value);
}

static void advance(const struct handler *handler, enum state pointer, gcc_jit_rvalue *words)
{
  gcc_jit_lvalue *place = handler->state[pointer];
  set(handler, place, gcc_jit_lvalue_get_address(at(handler->vm, place, words), NULL));
}

static void push(const struct handler *handler, gcc_jit_rvalue *value)
{
  const struct vm *vm = handler->vm;
  set(handler, at(vm, handler->state[SP], number(vm, 0)), get(handler->state[TOP]));
  advance(handler, SP, number(vm, 1));
  set(handler, handler->state[TOP], value);
}

static gcc_jit_rvalue *pop(const struct handler *handler)
{
  advance(handler, SP, number(handler->vm, -1));
  return get(at(handler->vm, handler->state[SP], number(handler->vm, 0)));
}

/* Ends the block by moving on so many words, and running the instruction there. */
static void dispatch(const struct handler *handler, gcc_jit_rvalue *words)
{
  const struct vm *vm = handler->vm;
  advance(handler, PC, words);
  gcc_jit_rvalue *next = get(at(vm, vm->table, get(at(vm, handler->state[PC], number(vm, 0)))));
  gcc_jit_rvalue *state[STATES];
  for (int i = 0; i < STATES; i++)
    state[i] = get(handler->state[i]);
  dvt_gccjit_tail_call_pointer(vm->layer, handler->block, NULL, vm->signature, next, STATES, state);
}

static void write_jump_if(struct handler *handler, gcc_jit_rvalue *operand)
{
  const struct vm *vm = handler->vm;
  gcc_jit_function *function = gcc_jit_block_get_function(handler->block);
  struct handler taken = *handler;
  taken.block = gcc_jit_function_new_block(function, "taken");
  gcc_jit_block *passed = gcc_jit_function_new_block(function, "passed");
  gcc_jit_block_end_with_conditional(
      handler->block, NULL,
      gcc_jit_context_new_comparison(vm->jit, NULL, GCC_JIT_COMPARISON_NE, get(handler->state[TOP]),
                                     number(vm, 0)),
      taken.block, passed);
  set(&taken, taken.state[TOP], pop(&taken));
  dispatch(&taken, operand);
  handler->block = passed;
  set(handler, handler->state[TOP], pop(handler));
}

static void write_body(struct handler *handler, enum opcode opcode)
{
  const struct vm *vm = handler->vm;
  gcc_jit_lvalue *top = handler->state[TOP];
  gcc_jit_rvalue *operand = get(at(vm, handler->state[PC], number(vm, 1)));
  gcc_jit_lvalue *variable = at(vm, handler->state[VARIABLES], operand);
  switch (opcode) {
  case PUSH:
    push(handler, operand);
    break;
  case GET:
    push(handler, get(variable));
    break;
  case SET:
    set(handler, variable, get(top));
    set(handler, top, pop(handler));
    break;
  case ADD:
    gcc_jit_block_add_assignment_op(handler->block, NULL, top, GCC_JIT_BINARY_OP_PLUS,
                                    pop(handler));
    break;
  case JUMP_IF:
    write_jump_if(handler, operand);
    break;
  default:
    gcc_jit_block_end_with_return(handler->block, NULL, get(top));
    return;
  }
  dispatch(handler, number(vm, 2));
}

/* Returns the handler's address. C starts a program by calling the handler of its first opcode. */
static gcc_jit_rvalue *write_handler(const struct vm *vm, enum opcode opcode)
{
  struct handler handler = {.vm = vm};
  const char *name = opcode_names[opcode];
  dvt_gccjit_function *function = dvt_gccjit_function_new(
      vm->layer, NULL, GCC_JIT_FUNCTION_EXPORTED, vm->signature, name, state_names);
  if (!vm->keeps_c_abi)
    dvt_gccjit_entry_new(vm->layer, NULL, GCC_JIT_FUNCTION_EXPORTED, function, name);
  for (int i = 0; i < STATES; i++)
    handler.state[i] = dvt_gccjit_function_param(function, i);
  handler.block = dvt_gccjit_function_block(function);
  write_body(&handler, opcode);
  return dvt_gccjit_function_address(function);
}

static gcc_jit_result *compile_vm(int level, bool keeps_c_abi)
{
  struct vm vm = {.jit = gcc_jit_context_acquire(), .keeps_c_abi = keeps_c_abi};
  gcc_jit_context_set_int_option(vm.jit, GCC_JIT_INT_OPTION_OPTIMIZATION_LEVEL, level);
  vm.word = gcc_jit_context_get_type(vm.jit, GCC_JIT_TYPE_LONG);
  for (int i = 0; i < STATES; i++)
    vm.types[i] = i == TOP ? vm.word : gcc_jit_type_get_pointer(vm.word);
  dvt_context *ctx = dvt_context_new();
  vm.layer = dvt_gccjit_new(ctx, vm.jit);
  if (keeps_c_abi)
    vm.signature = dvt_gccjit_signature_new_c(vm.layer, NULL, vm.word, STATES, vm.types);
  else
    vm.signature = dvt_gccjit_signature_new(vm.layer, NULL, vm.word, STATES, vm.types);
  vm.handler_type = dvt_gccjit_signature_pointer_type(vm.signature);

  gcc_jit_type *table_type = gcc_jit_context_new_array_type(vm.jit, NULL, vm.handler_type, OPCODES);
  vm.table = gcc_jit_context_new_global(vm.jit, NULL, GCC_JIT_GLOBAL_INTERNAL, table_type, "table");
  gcc_jit_rvalue *handlers[OPCODES];
  for (int opcode = 0; opcode < OPCODES; opcode++)
    handlers[opcode] = write_handler(&vm, (enum opcode)opcode);
  gcc_jit_global_set_initializer_rvalue(
      vm.table, gcc_jit_context_new_array_constructor(vm.jit, NULL, table_type, OPCODES, handlers));

  gcc_jit_result *result = gcc_jit_context_compile(vm.jit);
  dvt_context_print_errors(ctx, stderr, false);
  gcc_jit_context_release(vm.jit);
  dvt_context_release(ctx);
  return result;
}

typedef long handler_code(long *pc, long *sp, long top, long *variables);

int main(int argc, char **argv)
{
  bool keeps_c_abi = argc == 4 && strcmp(argv[3], "c") == 0;
  long count = argc == 3 || keeps_c_abi ? strtol(argv[2], NULL, 10) : 0;
  if (count < 1) {
    fprintf(stderr, "usage: %s LEVEL N [c], where N is at least 1\n", argv[0]);
    return 2;
  }
  gcc_jit_result *result = compile_vm((int)strtol(argv[1], NULL, 10), keeps_c_abi);
  if (!result)
    return 1;

  enum { N, SUM };
  /* clang-format off */
  long program[] = {GET, SUM,  GET, N,    ADD, 0,  SET, SUM,
                    GET, N,    PUSH, -1,  ADD, 0,  SET, N,
                    GET, N,    JUMP_IF, -18,
                    GET, SUM,  HALT, 0};
  /* clang-format on */
  long stack[4], variables[] = {[N] = count, [SUM] = 0};
  handler_code *start = (handler_code *)gcc_jit_result_get_code(result, opcode_names[program[0]]);
  printf("%ld\n", start(program, stack, 0, variables));
  gcc_jit_result_release(result);
  return 0;
}
