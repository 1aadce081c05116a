version: 1
grids:
  - name: g
    netlist: g.sp
    checks:
      - { name: c, analysis: static, nodes: all, limits: { drop: 50mV, bounce: 150mV } }
