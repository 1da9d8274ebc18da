/* Prints what differs between library.dvt and program.dvt, and then how many roots a walk found. */
#include <dovetail/walk.h>
#include <stdio.h>

enum { PLAIN = 0, C_FUNCTION = 5, WIDE = 6, NAMES = 7 };

extern void *const library_data[NAMES], *program_data[NAMES];
extern int plain;
void library_code(void **), program_code(void **), c_function(void), call_wide(void *, int *);
int store_and_sum(void);
void *hold(void *);

static size_t roots;

__attribute__((noinline)) void collect(void)
{
  static dvt_walk_index index;
  if (!dvt_walk_index_update(&index))
    abort();
  dvt_walk walk;
  dvt_walk_begin(&walk, &index, DVT_WALK_ORIGIN());
  while (dvt_walk_next_frame(&walk))
    roots += dvt_walk_root_count(&walk);
}

int main(void)
{
  void *in_library[NAMES], *in_program[NAMES];
  library_code(in_library);
  program_code(in_program);
  for (int i = 0; i < NAMES; i++)
    if (in_library[i] != in_program[i] || library_data[i] != in_program[i] ||
        program_data[i] != in_program[i])
      printf("name %d has two addresses; ", i);
  if (in_library[PLAIN] != &plain || in_library[C_FUNCTION] != (void *)c_function)
    printf("C sees other addresses; ");
  if (store_and_sum() != 123)
    printf("the library missed a store; ");

  int results[3], wanted = 0;
  for (int argument = 1; argument <= 16; argument++)
    wanted = wanted * 3 + argument;
  call_wide(program_data[WIDE], results);
  for (int i = 0; i < 3; i++)
    if (results[i] != wanted)
      printf("call %d lost an argument; ", i);

  hold(&roots);
  printf("%zu roots\n", roots);
  return 0;
}
