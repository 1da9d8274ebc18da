#include <signal.h>
#include <stdio.h>
#include <sys/time.h>

typedef unsigned long long word;
word spin(word n, word x);

static word model(word n, word x)
{
  while (n--) {
    word h = n;
    for (int i = 0; i < 14; i++)
      h = h * 31 + (i % 4 == 1 ? x : i % 4 == 3 ? n : (word)i);
    x = h;
  }
  return x;
}

static volatile sig_atomic_t ticks, wrong;

static void tick(int signal)
{
  wrong |= spin(5, signal) != model(5, signal);
  ticks++;
}

int main(void)
{
  struct sigaction action = {.sa_handler = tick};
  struct itimerval often = {{0, 500}, {0, 500}};
  word expected = model(100000, 1);
  sigaction(SIGALRM, &action, NULL);
  setitimer(ITIMER_REAL, &often, NULL);
  while (ticks < 1000)
    if (spin(100000, 1) != expected)
      wrong = 1;
  puts(wrong ? "wrong" : "ok");
  return 0;
}
