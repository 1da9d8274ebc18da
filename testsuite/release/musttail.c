/* A user of the installed plugin: without it, this overflows a small stack. */
static long narrow(long left, long sum);

static long wide(long left, long sum, long a, long b, long c, long d, long e, long f, long g,
                 long h)
{
  __attribute__((musttail)) return narrow(left - 1, sum + a + b + c + d + e + f + g + h);
}

static long narrow(long left, long sum)
{
  if (left == 0)
    return sum;
  __attribute__((musttail)) return wide(left, sum, 1, 2, 3, 4, 5, 6, 7, 8);
}

int main(void)
{
  return narrow(1000000, 0) != 36000000;
}
