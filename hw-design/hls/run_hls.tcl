# Simulates a pipeline's C++, synthesises it and exports the IP into out/, in a folder written by `zynapse pipeline`.
#
#   vitis_hls -f run_hls.tcl
#
# ZYNAPSE_COSIM=1 in the environment adds the co-simulation of the RTL, and ZYNAPSE_CLOCK_MHZ changes the clock.
# ZYNAPSE_ACCEPT_MISSES=1 exports an IP that has missed its initiation interval, its clock or its budget.

set top zyn_pipeline
set solution work/solution

proc fail {message} {
  puts "ERROR: Zynapse: $message"
  exit 1
}

proc from_environment {name default} {
  return [expr {[info exists ::env($name)] ? $::env($name) : $default}]
}

proc read_text {path} {
  set file [open $path]
  set text [read $file]
  close $file
  return $text
}

# The text of each element of a report whose name matches.
proc elements {xml name} {
  set texts {}
  foreach {element text} [regexp -all -inline "<(?:$name)>(\[^<\]*)<" $xml] {
    lappend texts [string trim $text]
  }
  return $texts
}

# The first is the design's own figure. Later ones are the chip's, or those of its modules.
proc figure {xml name} {
  set text [lindex [elements $xml $name] 0]
  if {![string is double -strict $text]} {
    fail "The synthesis report has no figure for $name, so it cannot be checked. Read $::solution/syn/report."
  }
  return $text
}

# The modelled cycles rest on every loop taking a step in each cycle. Vitis HLS only warns where one does not.
proc missed_intervals {} {
  set misses {}
  set loops 0
  foreach path [lsort [glob -nocomplain $::solution/syn/report/*_csynth.xml]] {
    set module [regsub {_csynth.xml$} [file tail $path] {}]
    set xml [read_text $path]
    set intervals [elements $xml PipelineII]
    incr loops [llength $intervals]
    foreach interval $intervals {
      if {$interval ne "1"} {
        lappend misses "$module has an initiation interval of $interval, and needs 1."
      }
    }
    if {[llength [elements $xml TripCount]] > [llength $intervals]} {
      lappend misses "$module has a loop that is not pipelined."
    }
  }
  if {$loops == 0} {
    lappend misses "No report shows a pipelined loop."
  }
  return $misses
}

proc missed_clock {xml} {
  set period [figure $xml TargetClockPeriod]
  set estimate [figure $xml EstimatedClockPeriod]
  if {$estimate > $period} {
    return [list "The longest path takes $estimate ns, and the clock's period is $period ns."]
  }
  if {$estimate > $period - [figure $xml ClockUncertainty]} {
    puts "WARNING: Zynapse: The longest path takes $estimate ns of $period, which leaves little for routing."
  }
  return {}
}

proc missed_budgets {xml} {
  set misses {}
  foreach {name words limit} [list \
    DSP|DSP48E {DSP slices} $::settings(dsp_budget) \
    BRAM_18K {block RAMs of 18 Kb} $::settings(bram18_budget) \
    LUT LUTs $::settings(lut_budget) \
    FF flip-flops $::settings(ff_budget)] {
    set used [figure $xml $name]
    if {$used > $limit} {
      lappend misses "It takes $used $words, and the budget is $limit."
    }
  }
  return $misses
}

proc check_synthesis {} {
  set path $::solution/syn/report/${::top}_csynth.xml
  if {![file exists $path]} {
    fail "Synthesis has left no $path. Read the log of Vitis HLS."
  }
  set xml [read_text $path]
  set misses [concat [missed_intervals] [missed_clock $xml] [missed_budgets $xml]]
  if {[llength $misses] == 0} {
    return
  }
  set finding "The synthesised pipeline is not the modelled one:\n  [join $misses "\n  "]\n"
  if {[from_environment ZYNAPSE_ACCEPT_MISSES 0] eq "1"} {
    puts "WARNING: Zynapse: $finding"
    return
  }
  fail "${finding}$::solution/syn/report has the details. Make it again with a lower --clock or fewer --dsp,\
    or set ZYNAPSE_ACCEPT_MISSES=1 to export it as it is."
}

# The firmware has these offsets built in. The driver that comes with the IP says where they really are.
proc check_register_map {} {
  set headers [glob -nocomplain $::solution/impl/ip/drivers/*/src/x${::top}_hw.h]
  if {[llength $headers] == 0} {
    fail "The IP has no driver, so its register map cannot be checked. Read the log of Vitis HLS."
  }
  set header [read_text [lindex $headers 0]]
  dict for {port offset} $::settings(address_registers) {
    set isThere [regexp -nocase "_CONTROL_ADDR_${port}_DATA +(0x\[0-9a-f\]+)" $header -> actual]
    if {!$isThere || $actual != $offset} {
      fail "The address of $port is not in register $offset of the IP, where the firmware writes it.\
        Compare [lindex $headers 0] with the interface pragmas in $::top.cpp."
    }
  }
}

cd [file dirname [file normalize [info script]]]
source settings.tcl

# Nothing from an earlier run may outlive a failed one.
file delete -force out

open_project -reset work
set_top $top
add_files $top.cpp -cflags -std=c++14
add_files -tb testbench.cpp -cflags -std=c++14
open_solution -reset -flow_target vivado solution
set_part $settings(part)
create_clock -period [format %.3f [expr {1000.0 / [from_environment ZYNAPSE_CLOCK_MHZ $settings(clock_mhz)]}]]
config_interface -m_axi_addr64=false
# A master that asked for a burst before it had the data could block the port that the others share.
config_interface -m_axi_conservative_mode=true

csim_design
csynth_design
check_synthesis
if {[from_environment ZYNAPSE_COSIM 0] eq "1"} {
  cosim_design
}
export_design -format ip_catalog -vendor zynapse -library hls -version 1.0
check_register_map

file mkdir out
file copy $solution/syn/report out/reports
file copy $solution/impl/ip out/ip
puts "Zynapse: wrote the IP to out/ip. out/reports has its cycles and resources."
exit 0
