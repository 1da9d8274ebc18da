# What the tests of the assembly back end share. Their programs are templates, filled in once for
# each convention of the board.

proc asm {args} {
    return [dovetail --backend=asm {*}$args]
}

# This board's built-in conventions, but for "c".
proc tail_conventions {} {
    set listing [dict get [asm --list-conventions] output]
    set names [lmap {line name} [regexp -all -inline -line {^ *([a-z-]+)  } $listing] {set name}]
    if {"callee-pops" ni $names} {
        error "cannot read the list of conventions: $listing"
    }
    return [lsearch -all -inline -not -exact $names c]
}

proc takes_extras {convention} {
    return [expr {$convention ni {c padded fixed-sp above-frame}}]
}

# A convention's name, as part of a name in the IR.
proc tag {convention} {
    return [string map {- _} $convention]
}

proc range {first last} {
    for {set numbers {}} {$first <= $last} {incr first} {
        lappend numbers $first
    }
    return $numbers
}

# PATTERN for each of ITEMS, with the item in place of each `#`.
proc each {items pattern {separator ", "}} {
    return [join [lmap item $items {string map [list # $item] $pattern}] $separator]
}

# The bytes of a pointer on this board.
proc word_size {} {
    return [expr {[regexp {64|alpha} [dvt_triple]] ? 8 : 4}]
}

proc lines {items pattern} {
    return [each $items $pattern \n]
}

# Compiles one of this folder's C files, and returns the object's name.
proc harness {name args} {
    dvt_expect "$name.c compiles" [dvt_cc -O2 -Wall -Wextra -Werror -I$::top_srcdir/include \
        {*}$args -c $::srcdir/asm/$name.c]
    return $name.o
}

# Runs STEPS, which must link `program` with no warning, and records what that reports.
proc build_and_record {name steps args} {
    if {[dvt_expect "$name builds" [uplevel 1 [list dvt_steps $steps]] -errors {^$}]} {
        dvt_record $name [dvt_run {*}$args]
    }
}

# Whether this board can run code with its control-flow protection enforced. $enforcing is then the
# options for dvt_run. qemu's own signing algorithm is much faster than the architecture's.
proc enforces_protection {} {
    return [expr {![dvt_is_host] && [string match aarch64* [dvt_triple]]}]
}
set enforcing {-env QEMU_CPU=max,pauth-impdef=on}

# Makes libprotected.so of what the command compiles from the list OPTIONS, and of the objects in
# ARGS. Returns whether the linker marked it. It has no start files, which Debian 12 does not mark.
proc protected_library {name options args} {
    return [dvt_expect "$name: the library is marked for BTI and PAC" [dvt_steps {
        asm -mbranch-protection=standard {*}$options -c -o protected.o
        dvt_cc -shared -nostartfiles protected.o {*}$args -o libprotected.so
        dvt_exec readelf -n libprotected.so
    }] -matches {feature: BTI, PAC}]
}

# The assembly for SOURCE.
proc assembly {source args} {
    set result [asm -S -o - {*}$args [dvt_write scanned.dvt $source]]
    if {[dict get $result status] != 0} {
        dvt_expect "a module to be scanned compiles with $args" $result
    }
    return [dict get $result output]
}

# The text of one function in ASSEMBLY.
proc function_text {assembly name} {
    set text ""
    regexp "\n$name:(.*?)\t\\.size\t" $assembly -> text
    return $text
}

# Its instructions, each on a line, with no comment and single spaces.
proc instructions {assembly name} {
    set found {}
    foreach line [split [function_text $assembly $name] \n] {
        if {[regexp {^\t([a-z].*)$} $line -> instruction]} {
            regsub {\s+(# |@ |// ).*} $instruction {} instruction
            lappend found [regsub -all {\s+} $instruction " "]
        }
    }
    return $found
}

# Passes if CONDITION holds; otherwise shows CODE too.
proc scan_for {name condition code} {
    if {![uplevel 1 [list dvt_assert $name $condition]]} {
        clone_output "  in: [string range $code 0 1500]"
    }
}

# The tail calls that --explain=json reports, as a list of dictionaries.
proc explained {source args} {
    set result [asm --explain=json -S -o explained.s {*}$args [dvt_write explained.dvt $source]]
    if {[dict get $result status] != 0} {
        dvt_expect "a module to be explained compiles with $args" $result
        return {}
    }
    set text ""
    foreach token [regexp -all -inline {"(?:[^"\\]|\\.)*"|[][{}]|[-\w]+} [dict get $result output]] {
        append text [expr {$token eq {[} ? "\{" : $token eq {]} ? "\}" : $token}] " "
    }
    return [dict get [lindex $text 0] tail_calls]
}
