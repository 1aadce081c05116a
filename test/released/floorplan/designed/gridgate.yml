version: 1
grids:
  - name: core
    netlist: grid.sp
    coordinates:
      dbu: 1000
    currents:
      groups:
        - name: core
          match: iB1_*
          max: 28mA
        - name: cache
          match: iB2_*
          max: 10mA
        - name: chip
          match: "*"
          max: 35mA
    checks:
      - name: dc
        analysis: vectorless-dc
        limits:
          drop: 45mV
