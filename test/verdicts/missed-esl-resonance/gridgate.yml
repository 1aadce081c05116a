version: 1
grids:
  - name: g
    netlist: grid.sp
    checks:
      - name: window
        analysis: vectorless
        step: 400ps
        window: 12ns
        limits: { drop: 30mV }
      - name: steady
        analysis: vectorless
        step: 400ps
        window: steady
        limits: { drop: 30mV }
        refine: all
