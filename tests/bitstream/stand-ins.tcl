# Runs a script with recording stand-ins for the commands of Vivado, XSCT and Vitis HLS. They know
# nothing of the real tools: each writes its call to calls.txt and gives a canned answer. Any other command
# is an error.
#
#   tclsh stand-ins.tcl SCRIPT [ARGUMENT...]

set stand_in_folder $env(STAND_IN_FOLDER)
source [file join $stand_in_folder answers.tcl]

proc record {command arguments} {
  set log [open [file join $::stand_in_folder calls.txt] a]
  puts $log [join [linsert $arguments 0 $command] \t]
  close $log
}

proc stand_in {command {body {}}} {
  proc $command args "record $command \$args\n$body"
}

proc flag_value {arguments flag} {
  return [lindex $arguments [lsearch -exact $arguments $flag]+1]
}

proc deliver {name path} {
  file mkdir [file dirname $path]
  file copy -force [file join $::stand_in_folder $name] $path
}

foreach command {
  create_project add_files update_compile_order create_bd_design apply_bd_automation
  connect_bd_net connect_bd_intf_net assign_bd_address validate_bd_design save_bd_design generate_target
  make_wrapper wait_on_run open_run connect rst fpga configparams dow con bpremove after
  update_ip_catalog open_project set_top open_solution set_part config_interface
  cosim_design close_design mwr read_verilog read_xdc synth_design opt_design place_design phys_opt_design route_design
} {
  stand_in $command
}

foreach command {
  get_bd_cells get_bd_pins get_bd_intf_pins get_bd_addr_spaces get_bd_addr_segs get_files get_runs
  get_timing_paths create_bd_cell create_bd_port bpadd get_clocks get_pins
} {
  stand_in $command {return [lindex $args end]}
}

foreach command {report_timing_summary report_utilization report_power report_drc write_hw_platform} {
  stand_in $command {close [open [flag_value $args -file] w]}
}

stand_in current_project {return project}
stand_in current_fileset {return fileset}
stand_in version {return $::answers(release)}
stand_in get_board_parts {return $::answers(board_parts)}
stand_in get_parts {return $::answers(parts)}

# Synthesis gives what the project expects, unless an answer says otherwise.
stand_in get_cells {
  set pattern [lindex [flag_value $args -filter] end]
  set kind [string map {DSP48E* dsp RAMB18* bram36 URAM288* uram} $pattern]
  set count 0
  if {[info exists ::answers($kind)]} {
    set count $::answers($kind)
  } elseif {[dict exists $::settings(expected_resources) $kind]} {
    set count [dict get $::settings(expected_resources) $kind]
  }
  return [lrange [lrepeat 9999 cell] 1 [expr {int($count * ($kind eq "bram36" ? 2 : 1))}]]
}

# The PS gives the nearest clock that its PLL divides to.
stand_in set_property {
  if {[regexp {CONFIG.(PCW_FPGA0_PERIPHERAL_FREQMHZ|PSU__CRL_APB__PL0_REF_CTRL__FREQMHZ) (\S+)} [lindex $args 1] -> _ mhz]} {
    set ::source_mhz [expr {1.0 * $::answers(pll_mhz) / round(1.0 * $::answers(pll_mhz) / $mhz)}]
    foreach name {PCW_ACT_FPGA0_PERIPHERAL_FREQMHZ PSU__CRL_APB__PL0_REF_CTRL__ACT_FREQMHZ} {
      set ::answers(CONFIG.$name) [format %.6f $::source_mhz]
    }
  }
}

# A routed design's worst path keeps its length under another clock.
stand_in create_clock {
  if {[info exists ::routed_source_mhz]} {
    set stretch [expr {[flag_value $args -period] * $::routed_source_mhz / 1000}]
    set {::answers(SLACK -setup)} [format %.3f [expr {$::routed_slack + 1000.0 / $::options(clock_mhz) * ($stretch - 1)}]]
  }
}
stand_in get_ipdefs {
  return [list [string map {* 1.10} [lindex $args end]] [string map {* 1.9} [lindex $args end]]]
}
stand_in get_property {
  lassign $args name object
  if {[info exists "::answers($name $object)"]} {
    return [set "::answers($name $object)"]
  }
  return $::answers($name)
}
stand_in launch_runs {
  if {"write_bitstream" in $args} {
    deliver system.bit [file join $::answers(DIRECTORY) system_wrapper.bit]
    set ::routed_source_mhz $::source_mhz
    set ::routed_slack [lindex [array get ::answers {SLACK -setup}] 1]
  }
}
stand_in targets {
  if {$::answers(targets) == 0} {
    error "no targets found"
  }
}

stand_in csim_design {
  if {!$::answers(simulates)} {
    error "the test bench has failed"
  }
}
# The top's report has the totals, and a stage's has its loop.
stand_in csynth_design {
  file mkdir work/solution/syn/report
  set interval [expr {$::answers(interval) eq "none" ? "" : "<PipelineII>$::answers(interval)</PipelineII>"}]
  dict for {module text} [dict create zyn_pipeline "
    <TargetClockPeriod>8.00</TargetClockPeriod> <ClockUncertainty>2.16</ClockUncertainty>
    <EstimatedClockPeriod>$::answers(hls_path_ns)</EstimatedClockPeriod>
    <Resources>
      <BRAM_18K>$::answers(hls_bram)</BRAM_18K> <DSP>$::answers(hls_dsp)</DSP>
      <FF>9000</FF> <LUT>$::answers(hls_lut)</LUT>
    </Resources>
    <AvailableResources><BRAM_18K>1090</BRAM_18K> <DSP>900</DSP></AvailableResources>
  " s0_read {
    <LOOP_1><TripCount>15</TripCount> <PipelineII>1</PipelineII></LOOP_1>
  } s2_conv "
    <LOOP_1><TripCount>99</TripCount> $interval</LOOP_1>
  "] {
    set report [open work/solution/syn/report/${module}_csynth.xml w]
    puts $report "<profile>$text</profile>"
    close $report
  }
}
# The driver's header has the form that Vitis HLS gives it, with the top's arguments in their order.
stand_in export_design {
  set drivers work/solution/impl/ip/drivers/zyn_pipeline_v1_0/src
  file mkdir $drivers
  close [open work/solution/impl/ip/component.xml w]
  set header [open $drivers/xzyn_pipeline_hw.h w]
  set offset 0x10
  foreach port [regexp -all -inline {(?:in|out)put\d+} [read [open zyn_pipeline.h]]] {
    puts $header [format "#define XZYN_PIPELINE_CONTROL_ADDR_%s_DATA  0x%02x" [string toupper $port] $offset]
    incr offset $::answers(address_stride)
  }
  close $header
}

namespace eval hsi {}
namespace eval common {}
foreach command {hsi::open_hw_design hsi::close_hw_design hsi::get_os common::set_property common::get_property} {
  stand_in $command
}
stand_in hsi::create_sw_design {set ::application [flag_value $args -app]}
stand_in hsi::generate_app {
  if {$::answers(compiles)} {
    deliver $::application.elf [file join [flag_value $args -dir] executable.elf]
  }
}

set argv [lassign $argv script]
source $script
