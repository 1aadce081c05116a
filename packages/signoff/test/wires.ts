export const WIRES =
  "V1 p 0 1; Rpad p m2_0_0 1; Rtop m2_0_0 m2_3000_4000 0.25; Rvia m1_3000_4000 m2_3000_4000 1; Rlow m1_3000_4000 m1_3000_6000 4; I1 m1_3000_6000 0 1m";
export const M1 = { name: "M1", sheet: 0.4, thickness: "100nm", limit: "2MA/cm2" };
export const M2 = { name: "*", sheet: "100mohm", thickness: "0.5um", limit: "5mA/um2" };
export const GEOMETRY = { coordinates: { dbu: 1000 }, layers: [M1, M2] };
export const current = (limit) => ({ analysis: "static", limits: { current: limit } });
