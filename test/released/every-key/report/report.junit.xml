<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="gridgate" tests="12" failures="6" errors="0">
  <testsuite name="rail" tests="3" failures="1" errors="0" skipped="0">
    <testcase classname="rail" name="static">
      <failure type="fail" message="3 of 4 nodes proved, 1 failed">3 of 4 nodes proved, 1 failed
rail.sp:5: error: The worst drop at b is 30.00 mV; the limit is 20.00 mV. Its hot spot has 1 failing node. [drop-violation]
</failure>
    </testcase>
    <testcase classname="rail" name="waves">
      <system-out>2 of 2 nodes proved
</system-out>
    </testcase>
    <testcase classname="rail" name="window">
      <system-out>1 of 1 node proved (1 solved)
gridgate.yml:13: note: Only the 1 nodes estimated to be riskiest are in scope. Nothing is proved of the others. [partial-scope]
</system-out>
    </testcase>
  </testsuite>
  <testsuite name="wires" tests="1" failures="1" errors="0" skipped="0">
    <testcase classname="wires" name="currents">
      <failure type="fail" message="8 of 13 nodes and resistors proved, 3 failed, 1 undecided, 1 waived (13 solved)">8 of 13 nodes and resistors proved, 3 failed, 1 undecided, 1 waived (13 solved)
narrow-wire.sp:14: error: The worst density at Rb1 is 20.01 mA/µm²; the limit is 10.00 mA/µm². Its hot spot has 1 failing resistor. [density-violation]
narrow-wire.sp:15: error: The worst drop at m1_10000_40000 is 13.13 mV; the limit is 10.00 mV. Its hot spot has 2 failing nodes. [drop-violation]
narrow-wire.sp:9: error: The worst current at Rv2 is 1.001 mA; the limit is 1.000 mA. Its hot spot has 1 undecided resistor. [undecided]
narrow-wire.sp:8: note: The worst current at Rv1 is 1.501 mA; the limit is 1.000 mA (ceiling 2.000 mA). Its hot spot has 1 waived resistor. [waived]
narrow-wire.sp:3: note: Not checked: vias and package resistors, for density (Rpad and 2 more). Limit their &#34;current&#34;. [branches-not-checked]
gridgate.yml:24: note: A limit lies inside a bracket that is already within the tolerance. A smaller tolerance may settle it. [limit-inside-bracket]
</failure>
    </testcase>
  </testsuite>
  <testsuite name="modes" tests="1" failures="1" errors="0" skipped="0">
    <testcase classname="modes" name="dc">
      <failure type="undecided" message="3 of 4 nodes proved, 1 undecided (3 solved)">3 of 4 nodes proved, 1 undecided (3 solved)
working-modes.sp:6: error: The worst drop at n4 is 40.01 mV; the limit is 40.00 mV. Its hot spot has 1 undecided node. [undecided]
gridgate.yml:39: note: A limit lies inside a bracket that is already within the tolerance. A smaller tolerance may settle it. [limit-inside-bracket]
</failure>
    </testcase>
  </testsuite>
  <testsuite name="ring" tests="1" failures="1" errors="0" skipped="0">
    <testcase classname="ring" name="cdm">
      <failure type="fail" message="2 of 3 nodes proved, 1 failed (3 solved)">2 of 3 nodes proved, 1 failed (3 solved)
esd.sp:7: error: The worst stress at io_3 is 14.54 V; the limit is 13.00 V. Its hot spot has 1 failing node. [stress-violation]
</failure>
    </testcase>
  </testsuite>
  <testsuite name="standby" tests="1" failures="0" errors="0" skipped="0">
    <testcase classname="standby" name="leakage">
      <system-out>3 of 3 nodes passed at 99% confidence (3 solved)
gridgate.yml:53: note: Each value is a ceiling on the noise that a node stays within on 99% of dies, for loads that vary independently, but for the shared factor. The share is per node, not the yield of the chip. [leakage-assumptions]
</system-out>
    </testcase>
  </testsuite>
  <testsuite name="worn" tests="2" failures="1" errors="0" skipped="0">
    <testcase classname="worn" name="black">
      <failure type="fail" message="3 of 4 grids and nodes passed at 99% confidence, 1 failed (3 solved)">3 of 4 grids and nodes passed at 99% confidence, 1 failed (3 solved)
gridgate.yml:62: error: The worst lifetime at grid is 9.347 years; the limit is at least 10.00 years. Its hot spot has 1 failing grid. [lifetime-violation]
gridgate.yml:63: note: The life is the time until 50% of chips lose a wire, by Black&#39;s law. Resistors that are no wires, such as vias, are taken not to wear (8 of 20). [life-basis]
worn-rail.sp:23: note: Rb1 has a median life of 9.35 years. [weak-wire]
worn-rail.sp:22: note: Ra2 has a median life of 31 years. [weak-wire]
worn-rail.sp:21: note: Ra1 has a median life of 33 years. [weak-wire]
</failure>
    </testcase>
    <testcase classname="worn" name="korhonen">
      <system-out>1 of 1 grid passed at 99% confidence
gridgate.yml:71: note: The life is the time until 50% of chips have a void, by Korhonen&#39;s model. Resistors that are no wires, such as vias, are taken not to wear (8 of 20). [life-basis]
</system-out>
    </testcase>
  </testsuite>
  <testsuite name="logic" tests="3" failures="1" errors="0" skipped="0">
    <testcase classname="logic" name="design">
      <system-out>9 of 9 endpoints proved (2 solved)
gridgate.yml:82: warning: The window&#39;s oldest quarter causes 20% of the added delay. A longer window would find more. Make it a period long, plus the time that the grid rings. [short-window]
</system-out>
    </testcase>
    <testcase classname="logic" name="report">
      <system-out>2 of 2 endpoints proved (1 solved)
paths.rpt:1: note: Only the report&#39;s setup paths, 2 in all, are covered. Nothing is proved of any other. Report every path with less slack than the grid could take away. [listed-paths-only]
</system-out>
    </testcase>
    <testcase classname="logic" name="ground">
      <failure type="fail" message="2 of 5 nodes proved, 3 failed">2 of 5 nodes proved, 3 failed
timing.sp:17: error: The worst bounce at n0_500_0 is 69.12 mV; the limit is 50.00 mV. Its hot spot has 3 failing nodes. [bounce-violation]
gridgate.yml:96: warning: No limit applies to supply net VDD, so it is not checked. Add a drop limit. [net-not-limited]
</failure>
    </testcase>
  </testsuite>
</testsuites>
