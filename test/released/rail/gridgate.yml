version: 1
grids:
  - name: core
    netlist: grid.sp
    checks:
      - { name: static, analysis: static, limits: { drop: 5% } }
      - { name: waves, analysis: transient, limits: { drop: 5% } }
      - { name: dc, analysis: vectorless-dc, limits: { drop: 2.5% } }
      - { name: window, analysis: vectorless, step: 50ps, window: 200ps, limits: { drop: 5% }, nodes: { riskiest: 1 } }
