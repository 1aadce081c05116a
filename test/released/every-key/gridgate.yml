version: 1
grids:
  - name: rail
    netlist: rail.sp
    solver: auto
    fix: { by: wire, widen: 2x }
    currents:
      sources: [{ match: I1, peak: 150%, duty: 50% }]
      groups: [{ name: all, match: "*", max: 20mA, average: 80%, balanced: false }]
    checks:
      - { name: static, analysis: static, limits: { drop: 2%, overshoot: 5%, collapse: 5% }, nodes: all }
      - { name: waves, analysis: transient, measure: mean, limits: { drop: 5% }, tolerance: 0.5mV, timeout: 10min }
      - { name: window, analysis: vectorless, step: 50ps, window: 200ps, limits: { drop: 5% }, nodes: { riskiest: 1 } }
  - name: wires
    netlist: narrow-wire.sp
    coordinates: { pattern: "{layer}_{x}_{y}", dbu: 1000 }
    layers:
      - { name: m1, sheet: 0.4, thickness: 200nm, limit: 10mA/um2 }
      - { name: m2, sheet: 0.1, thickness: 400nm, limit: 10mA/um2 }
    solver: direct
    currents:
      groups: [{ name: alu, match: "i*", box: [0, 0, 10000, 30000], max: 1.5mA }]
    checks:
      - name: currents
        analysis: vectorless-dc
        refine: all
        tolerance: 2%
        limits:
          drop: 1%
          current: [{ max: 5mA }, { match: "Rv*", layer: m1-m2, max: 1mA }]
          density: 100%
        waivers: [{ nodes: Rv1, metric: current, ceiling: 2mA, reason: A second via is planned., expires: 2999-12-31 }]
  - name: modes
    netlist: working-modes.sp
    currents:
      groups: [{ name: alu, match: "iALU*" }, { name: fpu, match: "iFPU*" }, { name: dsp, match: "iDSP*" }]
      modes: { blocks: "*", exclusions: [{ blocks: [fpu, dsp] }], power: 90% }
    checks:
      - { name: dc, analysis: vectorless-dc, limits: { drop: 40mV } }
  - name: ring
    netlist: esd.sp
    checks:
      - name: cdm
        analysis: esd
        nodes: "io_*"
        esd: { current: 5A, clamps: [{ nodes: "clamp_*", voltage: 1.2V, resistance: 0.5 }] }
        limits: { stress: 13V }
  - name: standby
    netlist: leakage.sp
    checks:
      - name: leakage
        analysis: leakage
        leakage: { percentile: 99%, distribution: any, shared: 15%, sources: [{ match: "*", mean: 10%, sigma: 30% }] }
        limits: { drop: 5% }
  - name: worn
    netlist: worn-rail.sp
    coordinates: { dbu: 1 }
    layers: [{ name: m1, sheet: 0.1, thickness: 200nm }, { name: m2, sheet: 0.05, thickness: 400nm }]
    checks:
      - name: black
        analysis: vectorless-lifetime
        limits: { lifetime: 10y, drop: 5% }
        electromigration:
          temperature: 105C
          activation: 0.9eV
          sigma: 0.3
          black: { life: 12y, density: 1MA/cm2, temperature: 105C, exponent: 1, blech: 1000A/cm }
      - name: korhonen
        analysis: lifetime
        limits: { lifetime: 10y }
        electromigration:
          temperature: 105C
          activation: 0.9eV
          sigma: 0.3
          korhonen: { diffusivity: 2e-8m2/s, modulus: 28GPa, volume: 1.2e-29m3, charge: 5, stress: 150MPa }
  - name: logic
    netlist: timing.sp
    checks:
      - name: design
        analysis: timing
        step: 100ps
        window: 1ns
        limits: { delay: 640ps }
        timing:
          liberty: &libraries [cells_1000mv.lib, cells_800mv.lib]
          design: accumulator.v
          taps: taps.csv
          slew: 20ps
          load: 4fF
          switching: true
          exclusive: [[Idsp, Iradio]]
      - name: report
        analysis: timing
        limits: { delay: 700ps }
        timing: { liberty: *libraries, paths: paths.rpt }
      - { name: ground, analysis: static, limits: { bounce: 5%, undershoot: 5% } }
