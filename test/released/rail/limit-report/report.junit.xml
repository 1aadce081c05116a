<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="gridgate" tests="1" failures="1" errors="0">
  <testsuite name="grid" tests="1" failures="1" errors="0" skipped="0">
    <testcase classname="grid" name="transient">
      <failure type="fail" message="1 of 2 nodes proved, 1 failed">1 of 2 nodes proved, 1 failed
grid.sp:5: error: The worst drop at b is 29.94 mV; the limit is 25.00 mV. Its hot spot has 1 failing node. [drop-violation]
</failure>
    </testcase>
  </testsuite>
</testsuites>
