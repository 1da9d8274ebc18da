/* Dovetail: a tail call runs in constant stack, or is refused with the reason.

   This header includes all that needs no other library's header. dovetail/gccjit.h, the layer over
   libgccjit, is included by itself. */
#ifndef DOVETAIL_H
#define DOVETAIL_H

#include "dovetail/automaton.h"
#include "dovetail/compile.h"
#include "dovetail/context.h"
#include "dovetail/convention.h"
#include "dovetail/frame.h"
#include "dovetail/ir.h"
#include "dovetail/moves.h"
#include "dovetail/version.h"

#endif
