# Runs the board's GCC with its plugin, directly and under DejaGnu's dg.exp. A test file starts by
# sourcing this, and goes on only if plugin_is_built.

load_lib dg.exp

set plugin_tests $srcdir/plugin
set dg-do-what-default compile
set dg-linenum-format ":%d:"

proc plugin_architecture {} {
    return [lindex [split [dvt_triple] -] 0]
}

# The GCC under test: DVT_PLUGIN_GCC, or else the first that was configured for this board.
proc find_plugin_compiler {} {
    if {[info exists ::env(DVT_PLUGIN_GCC)]} {
        return $::env(DVT_PLUGIN_GCC)
    }
    set entry "^PLUGIN_COMPILERS =.*? [plugin_architecture]/\\d+:(\\S+)(?: |$)"
    return [lindex [regexp -inline -line $entry [dvt_read $::objdir/Makefile]] 1]
}
set plugin_compiler [find_plugin_compiler]
set plugin_major [expr {$plugin_compiler eq "" ? 0 : int([regsub {\..*} [exec $plugin_compiler -dumpversion] {}])}]

proc plugin_path {} {
    return $::objdir/plugin/[plugin_architecture]/$::plugin_major/dovetail.so
}

proc plugin_is_built {} {
    if {[dvt_has plugin] && [file exists [plugin_path]]} {
        return 1
    }
    unsupported "no plugin is built for [dvt_triple]"
    return 0
}

# The gcc, g++ or gcov that belongs to the compiler under test.
proc plugin_driver {name} {
    return [regsub {gcc([^/]*)$} $::plugin_compiler "$name\\1"]
}

proc plugin_has_preserve_none {} {
    return [expr {[plugin_architecture] in {x86_64 aarch64}}]
}

proc stock_gcc {args} {
    set is_cxx [expr {"-xc++" in $args || [lsearch -glob $args *.cc] >= 0}]
    return [dvt_exec -timeout 600 -env LC_ALL=C [plugin_driver [expr {$is_cxx ? "g++" : "gcc"}]] \
        -I$::top_srcdir/include -fdiagnostics-plain-output -Wno-psabi {*}$args]
}

proc plugin_gcc {args} {
    return [stock_gcc -fplugin=[plugin_path] {*}$args]
}

# What dg.exp asks of a tool.

proc dovetail-dg-test {source action flags} {
    set output $::scratch/program
    file delete $output {*}[glob -nocomplain $::scratch/*.gcda]
    set stage [expr {$action eq "run" ? {-Wall -Wextra} : {-S}}]
    set result [plugin_gcc -fchecking {*}$stage {*}$flags $source -o $output]
    return [list [dict get $result errors] $output]
}

proc dovetail-dg-prune {target text} {
    set context {In file included|In (static )?(member |lambda )?function|note: .* declared here|At top level|in expansion of macro}
    return [regsub -all -line "^.*($context|in definition of macro).*\$" $text {}]
}

proc dovetail_load {program} {
    set result [dvt_run $program]
    verbose -log "[dict get $result output][dict get $result errors]" 2
    set is_clean [expr {[dict get $result status] == 0 && [dict get $result errors] eq ""}]
    return [list [expr {$is_clean ? "pass" : "fail"}] [dict get $result output]]
}

proc dg-message {args} {
    upvar dg-messages dg-messages
    dg-warning {*}$args
}

# Runs the dg tests that match PATTERNS, once with each list of flags in FLAG_SETS.
proc plugin_dg {patterns flag_sets} {
    set host $::target_triplet
    set ::target_triplet [dvt_triple]
    foreach flags $flag_sets {
        dg-runtest [lsort [glob -directory $::plugin_tests {*}$patterns]] $flags ""
    }
    set ::target_triplet $host
}
