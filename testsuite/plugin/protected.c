/* A chain through every form, with no C library, so that the whole program can be protected. */
struct big {
  long words[4];
};

#define TAIL __attribute__((musttail))
#define WIDE long a, long b, long c, long d, long e, long f, long g, long h, long i, long j

static long wide(long n, WIDE);
static long narrow(long n);
static long (*volatile to_wide)(long, WIDE) = wide;
static long (*volatile to_narrow)(long) = narrow;

static long narrow(long n)
{
  if (n == 0)
    return 3;
  if (n % 2)
    TAIL return wide(n, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0);
  TAIL return to_wide(n, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1);
}

static long wide(long n, WIDE)
{
  TAIL return to_narrow(n - (a + b + c + d + e + f + g + h + i + j));
}

/* The program never takes this function's address, but the trampoline does. */
static struct big by_name(long n)
{
  return (struct big){{n + 4}};
}

__attribute__((noinline)) static struct big in_memory(long n)
{
  TAIL return by_name(n);
}

int main(void)
{
  return (int)(narrow(100000) + in_memory(0).words[0] - 7);
}

#ifdef __aarch64__
void _start(void)
{
#ifdef MISS_THE_LANDING_PAD
  ((long (*)(long))((char *)to_narrow + 4))(0);
#endif
  const long status = main();
  __asm__ volatile("mov x0, %0; mov x8, 93; svc 0" : : "r"(status) : "x0", "x8");
}
#endif
