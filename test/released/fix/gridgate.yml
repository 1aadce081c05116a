# Fails. gridgate fix cures it with wider wires on one rail and a decap on the other.
version: 1
grids:
  - name: core
    netlist: grid.sp
    fix:
      widen: 2x
      freeze: "Rvia*"
      decap: { total: 500pF, cost: 20% }
    checks:
      - name: waveforms
        analysis: transient
        limits: { drop: 5% }
