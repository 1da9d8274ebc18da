/* GCC's own headers, which must come in this order. */
#ifndef DVT_PLUGIN_GCC_H
#define DVT_PLUGIN_GCC_H

#define INCLUDE_ALGORITHM
#define INCLUDE_FUNCTIONAL
#define INCLUDE_STRING
#define INCLUDE_VECTOR

/* clang-format off */
#include "gcc-plugin.h"
#include "backend.h"
#include "target.h"
#include "rtl.h"
#include "tree.h"
#include "c-family/c-common.h"
#include "c-family/c-pragma.h"
#include "gimple.h"
#include "cfghooks.h"
#include "tree-pass.h"
#include "memmodel.h"
#include "tm_p.h"
#include "stringpool.h"
#include "attribs.h"
#include "ssa.h"
#include "regs.h"
#include "emit-rtl.h"
#include "rtl-iter.h"
#include "cgraph.h"
#include "diagnostic.h"
#include "asan.h"
#include "calls.h"
#include "cfgloop.h"
#include "context.h"
#include "explow.h"
#include "function-abi.h"
#include "gimple-iterator.h"
#include "gimple-walk.h"
#include "gimplify.h"
#include "df.h"
#include "expr.h"
#include "ipa-utils.h"
#include "opts.h"
#include "predict.h"
#include "output.h"
#include "stor-layout.h"
#include "tree-cfg.h"
#include "tree-cfgcleanup.h"
#include "tree-dfa.h"
#include "tree-inline.h"
#include "tree-into-ssa.h"
#include "tree-iterator.h"
#include "tree-nested.h"
#include "tree-ssa.h"
#include "value-prof.h"
#include "varasm.h"
/* clang-format on */

#endif
