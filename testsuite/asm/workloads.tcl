# Modules for interrupt.c: in each convention, every kind of frame and of tail call.

# Callees are loaded from a table that the optimiser must assume can change.
proc workload {convention may_be_dirtied} {
    set name [tag $convention]
    set cc "cc \"$convention\""
    set many [range 1 28]
    set kept [range 1 12]
    set word [word_size]
    set callees {narrow lean wide keeper wrapped probed looped bulky framed}
    if {[takes_extras $convention]} {
        lappend callees extras
    }
    foreach callee $callees {
        set at($callee) "ptr %$callee = load @table_$name, [expr {$word * [lsearch $callees $callee]}]"
    }
    set spread "[lines $many {i32 %a# = add %n, #}]\nf64 %x = sitof %n"
    set arguments "[each $many %a#], %x, 0.5"
    set text [subst {
        sig narrow_${name}(i32, i32) -> i32 $cc
        sig wide_${name}(i32, [each $many i32], f64, f64) -> i32 $cc
        sig bulky_${name}(i32, bulk) -> i32 $cc
        export data @table_$name = { [each $callees "ptr @#_$name"] }
        const data @name_$name = { "$convention", i8 0 }

        # Grows.
        func @narrow_${name}(i32 %n, i32 %sum) -> i32 $cc {
          br %n, more, done
        done:
          ret %sum
        more:
          $spread
          i32 %a1 = add %a1, %sum
          $at(wide)
          tail %wide as wide_${name}(%n, $arguments)
        }

        # Grows with no frame of its own.
        func @lean_${name}(i32 %n, i32 %sum) -> i32 $cc {
          $at(wide)
          tail %wide as wide_${name}(%n, %sum, [each [lrange $many 1 end] #], 0.0, 0.0)
        }

        # Rotates its arguments in one cycle, or shrinks.
        func @wide_${name}(i32 %n, [each $many {i32 %a#}], f64 %x, f64 %y) -> i32 $cc {
          i32 %odd = and %n, 1
          i32 %n = sub %n, 1
          br %odd, shrink, rotate
        rotate:
          $at(wide)
          tail %wide as wide_${name}(%n, [each [lrange $many 1 end] %a#], %a1, %y, %x)
        shrink:
          f64 %x = sub %x, %y
          f64 %x = add %x, %x
          i32 %sum = ftosi %x
          [lines $many {i32 %sum = mul %sum, 3
                        i32 %sum = add %sum, %a#}]
          $at(narrow)
          tail %narrow as narrow_${name}(%n, %sum)
        }

        # Keeps values across a call whose arguments are popped, then grows from its frame.
        func @keeper_${name}(i32 %n, i32 %sum) -> i32 $cc {
          [lines $kept {i32 %k# = mul %sum, #
                        i32 %k# = xor %k#, %n}]
          $spread
          $at(wide)
        jump again
        again:
          i32 %got = call %wide as wide_${name}(1, $arguments)
          [lines $kept {i32 %k# = add %k#, %got}]
          i32 %n = sub %n, 1
          br %n, again, leave
        leave:
          tail %wide as wide_${name}(1, [each $kept %k#], [each [range 13 28] #], %x, 2.0)
        }

        # Makes its frame on one path only.
        func @wrapped_${name}(i32 %n, i32 %sum) -> i32 $cc {
          switch %n, slow, 0: quick, 2: other, 3: quick, 4: other, 5: slow, 6: other
        quick:
          ret %sum
        other:
          ret 9
        slow:
          $at(wrapped)
          i32 %got = call %wrapped as narrow_${name}(0, %sum)
          i32 %got = add %got, %sum
          ret %got
        }

        [join [lmap {callee size} {probed 5000 looped 20000 framed 40} {subst {
        func @${callee}_${name}(i32 %n, i32 %sum) -> i32 $cc {
          ptr %room = alloca $size, 32
          ptr %cell = index %room, %n, i32
          store i32 %sum, %cell
          [expr {$callee eq "framed" ? "" : "$at(wrapped)
          call %wrapped as narrow_${name}(1, 0)"}]
          $spread
          i32 %a2 = load %room, 4
          $at(wide)
          tail %wide as wide_${name}(%n, $arguments)
        }}}]]

        # Its arguments are stored ahead of the shuffle.
        func @bulky_${name}(i32 %n, bulk %bulk) -> i32 $cc {
          i32 %sum = extract %bulk, 1
          br %n, more, done
        more:
          i32 %n = sub %n, 1
          $at(bulky)
          tail %bulky as bulky_${name}(%n, %bulk)
        done:
          $at(narrow)
          tail %narrow as narrow_${name}(1, %sum)
        }
    }]
    set more "i32 %got = copy 0"
    if {[takes_extras $convention]} {
        append text [subst {
            sig extras_${name}(i32, ...) -> i32 $cc
            func @extras_${name}(i32 %n, ...) -> i32 $cc {
              i32 %first = vaarg 0
              $at(extras)
              $at(narrow)
              switch %n, done, 3: grow, 2: shrink, 1: fixed
            grow:
              tail %extras as extras_${name}(2, %first, [each [range 1 6] {i32 #}])
            shrink:
              i32 %inner = call %extras as extras_${name}(0, %first, %first)
              i32 %last = vaarg 6
              i32 %first = add %inner, %last
              tail %extras as extras_${name}(1, %first)
            fixed:
              tail %narrow as narrow_${name}(0, %first)
            done:
              ret %first
            }
        }]
        set more "$at(extras)\ni32 %got = call %extras as extras_${name}(3, i32 -6, i32 1)"
    }
    append text [subst {
        func @round_${name}() -> i32 $cc {
          i32 %sum = copy 1
          [join [lmap {callee n} {narrow 2 lean 1 keeper 2 wrapped 0 wrapped 1 probed 1 looped 1 framed 1} {
              subst {$at($callee)
                     i32 %sum = call %$callee as narrow_${name}($n, %sum)}}] \n]
          store i32 %sum, @buffer, 160
          bulk %bulk = load @buffer
          $at(bulky)
          i32 %sum = call %bulky as bulky_${name}(1, %bulk)
          $more
          i32 %sum = add %sum, %got
          ret %sum
        }

        func @run_${name}() -> i32 cc "c" {
          store i32 1, @running
          jump again
        again:
          i32 %sum = call @round_${name}()
          i32 %differs = ne %sum, $::workload_answer
          i32 %wrong = add %wrong, %differs
          i32 %left = load @rounds_left
          i32 %goes_on = sgt %left, 1
          br %goes_on, again, done
        done:
          store i32 0, @running
          ret %wrong
        }
    }]
    return [list $text "ptr @name_$name, ptr @run_$name, ptr [expr {$may_be_dirtied ? "@buffer" : 0}]"]
}

# What the reference interpreter gives for a round.
set workload_answer -1091229745

# Writes a module for CONVENTIONS. Those in SPARED are interrupted, but their stack is left clean.
proc workloads {conventions {spared fixed-sp}} {
    set text {
        struct bulk { [40] i32, i32 }
        extern data @running
        extern data @rounds_left
        export data @buffer = { zero 164 }
    }
    foreach convention $conventions {
        lassign [workload $convention [expr {$convention ni $spared}]] functions entry
        append text $functions
        lappend entries $entry
    }
    return [dvt_write workloads.dvt "$text\nexport data @workloads = { [join $entries ", "], ptr 0 }\n"]
}
