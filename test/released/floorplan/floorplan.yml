version: 1
die: [320, 320]
tiles: [2, 2]
supply: 0.9V
limits: { drop: 5% }
congestion: congestion.csv
layers:
  - { name: M2, direction: horizontal, width: 0.8, pitch: 80, sheet: 0.08 }
  - { name: M5, direction: vertical, width: 3, pitch: [40, 80, 160], sheet: 0.05, via: 0.4 }
  - { name: M6, direction: horizontal, width: 5, pitch: [40, 80, 160], sheet: 0.03, via: 0.1 }
pads:
  resistance: 0.05
  at: [[160, 160]]
blocks:
  - { name: core, box: [0, 160, 160, 320], peak: 40mA, max: 70% }
  - { name: cache, box: [160, 0, 320, 320], peak: 20mA, max: 50% }
max: 35mA
