// Substitution on blocks of 4 or 16 lanes, over the panels from `first` up to `end`. A panel is applied to each
// quad in turn while it is in the cache. Bit k of `quads` is set if quad k is to be solved.
import { Panel } from "../structure";
import { Quad } from "./quad";

export function forwardBlocked(first: Panel, end: Panel, block: usize, stride: usize, quads: i32): void {
  for (let panel = first; panel !== end; panel = panel.step(1)) {
    const width = panel.width;
    if (width === 4) forward4(panel, block, stride, quads);
    else if (width === 1) forward1(panel, block, stride, quads);
    else if (width === 2) forward2(panel, block, stride, quads);
    else forward3(panel, block, stride, quads);
  }
}

export function backwardBlocked(first: Panel, end: Panel, block: usize, stride: usize, quads: i32): void {
  for (let panel = end; panel !== first; ) {
    panel = panel.step(-1);
    const width = panel.width;
    if (width === 4) backward4(panel, block, stride, quads);
    else if (width === 1) backward1(panel, block, stride, quads);
    else if (width === 2) backward2(panel, block, stride, quads);
    else backward3(panel, block, stride, quads);
  }
}

function lowestQuad(block: usize, quads: i32): Quad {
  return changetype<Quad>(block + (usize(ctz(quads)) << 5));
}

export function forward1(panel: Panel, block: usize, stride: usize, quads: i32): void {
  for (let left = quads; left !== 0; left &= left - 1) lowestQuad(block, left).forward(panel, 1, stride);
}

export function forward2(panel: Panel, block: usize, stride: usize, quads: i32): void {
  for (let left = quads; left !== 0; left &= left - 1) lowestQuad(block, left).forward(panel, 2, stride);
}

export function forward3(panel: Panel, block: usize, stride: usize, quads: i32): void {
  for (let left = quads; left !== 0; left &= left - 1) lowestQuad(block, left).forward(panel, 3, stride);
}

export function forward4(panel: Panel, block: usize, stride: usize, quads: i32): void {
  for (let left = quads; left !== 0; left &= left - 1) lowestQuad(block, left).forward(panel, 4, stride);
}

export function backward1(panel: Panel, block: usize, stride: usize, quads: i32): void {
  for (let left = quads; left !== 0; left &= left - 1) lowestQuad(block, left).backward(panel, 1, stride);
}

export function backward2(panel: Panel, block: usize, stride: usize, quads: i32): void {
  for (let left = quads; left !== 0; left &= left - 1) lowestQuad(block, left).backward(panel, 2, stride);
}

export function backward3(panel: Panel, block: usize, stride: usize, quads: i32): void {
  for (let left = quads; left !== 0; left &= left - 1) lowestQuad(block, left).backward(panel, 3, stride);
}

export function backward4(panel: Panel, block: usize, stride: usize, quads: i32): void {
  for (let left = quads; left !== 0; left &= left - 1) lowestQuad(block, left).backward(panel, 4, stride);
}
