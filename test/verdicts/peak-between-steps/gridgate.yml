version: 1
grids:
  - name: g
    netlist: grid.sp
    checks:
      - name: c
        analysis: vectorless
        step: 100ps
        window: steady
        limits: { drop: 34mV }
