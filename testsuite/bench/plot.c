/* The run-time ratios as an SVG bar chart. */
#include "testsuite/bench/bench.h"

#include <math.h>

enum { LEFT = 110, WIDTH = 500, RIGHT = 50, TOP = 58, ROW = 34, BAR = 12, BOTTOM = 30 };

static const char *const colours[] = {"#0072b2", "#e69f00"};

static void draw_grid(struct dvt_text *svg, double limit, int bottom)
{
  int stride = limit > 3 ? (int)ceil(limit) : 1;
  for (int quarter = 0; quarter <= 4 * limit; quarter += stride) {
    double left = LEFT + WIDTH * quarter / (4 * limit);
    dvt_text_printf(svg, "<path d='M%.1f %dV%d' stroke='#ddd'/>\n", left, TOP - 6, bottom);
    dvt_text_printf(svg, "<text x='%.1f' y='%d' text-anchor='middle'>%g</text>\n", left,
                    bottom + 16, quarter / 4.0);
  }
  dvt_text_printf(svg, "<path d='M%.1f %dV%d' stroke='#444'/>\n", LEFT + WIDTH / limit, TOP - 6,
                  bottom);
}

static void draw_pair(struct dvt_text *svg, const struct bar_pair *pair, double limit, int top)
{
  dvt_text_printf(svg, "<text x='%d' y='%d' text-anchor='end'>%s</text>\n", LEFT - 8, top + BAR + 4,
                  pair->name);
  for (int i = 0; i < 2; i++, top += BAR + 1) {
    double width = WIDTH * pair->ratios[i] / limit;
    if (width <= 0)
      continue;
    dvt_text_printf(svg, "<rect x='%d' y='%d' width='%.1f' height='%d' fill='%s'/>\n", LEFT, top,
                    width, BAR, colours[i]);
    dvt_text_printf(svg, "<text x='%.1f' y='%d' font-size='10'>%.2f</text>\n", LEFT + width + 4,
                    top + BAR - 2, pair->ratios[i]);
  }
}

bool write_plot(struct bench *bench, const char *const series[2], const struct bar_pair *pairs,
                size_t count)
{
  struct dvt_text svg = {.arena = bench->arena};
  int bottom = TOP + ROW * (int)count;
  double limit = 1.25;
  for (size_t i = 0; i < count; i++)
    limit = fmax(limit, ceil(4 * fmax(pairs[i].ratios[0], pairs[i].ratios[1])) / 4);

  dvt_text_printf(&svg,
                  "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' "
                  "font-family='sans-serif' font-size='12'>\n"
                  "<rect width='100%%' height='100%%' fill='white'/>\n"
                  "<text x='%d' y='20' font-size='14'>Run time over the fastest peer's: "
                  "shorter is better</text>\n",
                  LEFT + WIDTH + RIGHT, bottom + BOTTOM, LEFT);
  for (int i = 0; i < 2; i++)
    dvt_text_printf(&svg,
                    "<rect x='%d' y='30' width='%d' height='%d' fill='%s'/>\n"
                    "<text x='%d' y='40'>--backend=%s</text>\n",
                    LEFT + 150 * i, BAR, BAR, colours[i], LEFT + 150 * i + BAR + 5, series[i]);
  draw_grid(&svg, limit, bottom);
  for (size_t i = 0; i < count; i++)
    draw_pair(&svg, &pairs[i], limit, TOP + ROW * (int)i);
  dvt_text_add(&svg, "</svg>\n");
  return write_file(bench->plot, svg.bytes, svg.length);
}
