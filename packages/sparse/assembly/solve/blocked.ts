// Substitution on blocks of 4 or 16 lanes, over the panels from `first` up to `end`. A panel is applied to each
// quad in turn while it is in the cache. Bit k of `quads` is set if quad k is to be solved,
// so `quads > 1` implies 16 lanes.
import { Panel } from "../structure";
import { backwardColumn, forwardColumn } from "./column";
import { Quad } from "./quad";
import { backwardWide, forwardWide } from "./wide";

const ALL_QUADS = 15;
/** A shorter panel does not repay a call of the wide kernels. */
const WIDE_HEIGHT = 16;
/** The forward solve keeps this many bytes of the block ahead of it in the cache, fetched a burst at a time. */
const LOOKAHEAD: usize = 192 << 10;
const BURST: usize = 32 << 10;

export function forwardBlocked(first: Panel, end: Panel, block: usize, stride: usize, quads: i32): void {
  const stop = block + end.column * stride;
  let fetched = block + first.column * stride;
  for (let panel = first; panel !== end; panel = panel.step(1)) {
    if (fetched < stop && fetched - (block + panel.column * stride) < LOOKAHEAD) fetched = fetch(fetched, stop);
    const width = panel.width;
    if (width === 1 && quads > 1) forwardColumn(panel, block);
    else if (width === 4) forward4(panel, block, stride, quads);
    else if (width === 1) forward1(panel, block, stride, quads);
    else if (width === 2) forward2(panel, block, stride, quads);
    else forward3(panel, block, stride, quads);
  }
}

export function backwardBlocked(first: Panel, end: Panel, block: usize, stride: usize, quads: i32): void {
  for (let panel = end; panel !== first; ) {
    panel = panel.step(-1);
    const width = panel.width;
    if (width === 1 && quads > 1) backwardColumn(panel, block);
    else if (width === 4) backward4(panel, block, stride, quads);
    else if (width === 1) backward1(panel, block, stride, quads);
    else if (width === 2) backward2(panel, block, stride, quads);
    else backward3(panel, block, stride, quads);
  }
}

/**
 * Reads a burst of cache lines in order, and returns where it ends. The forward solve first meets rows in a
 * scattered order that the processor cannot predict, and WebAssembly has no prefetch instruction.
 */
function fetch(from: usize, stop: usize): usize {
  const end = from + min(BURST, stop - from);
  for (let line = from; line < end; line += 64) load<u32>(line);
  return end;
}

/** How many rows of a full panel are left to `Quad`, when the wide kernels take theirs `group` at a time. */
function heightForQuads(panel: Panel, quads: i32, group: i32): i32 {
  return quads === ALL_QUADS && panel.height >= WIDE_HEIGHT ? 4 + (panel.height & (group - 1)) : panel.height;
}

function lowestQuad(block: usize, quads: i32): Quad {
  return changetype<Quad>(block + (usize(ctz(quads)) << 5));
}

export function forward1(panel: Panel, block: usize, stride: usize, quads: i32): void {
  for (let left = quads; left !== 0; left &= left - 1) lowestQuad(block, left).forward(panel, 1, panel.height, stride);
}

export function forward2(panel: Panel, block: usize, stride: usize, quads: i32): void {
  for (let left = quads; left !== 0; left &= left - 1) lowestQuad(block, left).forward(panel, 2, panel.height, stride);
}

export function forward3(panel: Panel, block: usize, stride: usize, quads: i32): void {
  for (let left = quads; left !== 0; left &= left - 1) lowestQuad(block, left).forward(panel, 3, panel.height, stride);
}

export function forward4(panel: Panel, block: usize, stride: usize, quads: i32): void {
  const height = heightForQuads(panel, quads, 2);
  for (let left = quads; left !== 0; left &= left - 1) lowestQuad(block, left).forward(panel, 4, height, stride);
  if (height < panel.height) forwardWide(panel, height, block);
}

export function backward1(panel: Panel, block: usize, stride: usize, quads: i32): void {
  for (let left = quads; left !== 0; left &= left - 1) lowestQuad(block, left).backward(panel, 1, panel.height, stride);
}

export function backward2(panel: Panel, block: usize, stride: usize, quads: i32): void {
  for (let left = quads; left !== 0; left &= left - 1) lowestQuad(block, left).backward(panel, 2, panel.height, stride);
}

export function backward3(panel: Panel, block: usize, stride: usize, quads: i32): void {
  for (let left = quads; left !== 0; left &= left - 1) lowestQuad(block, left).backward(panel, 3, panel.height, stride);
}

export function backward4(panel: Panel, block: usize, stride: usize, quads: i32): void {
  const height = heightForQuads(panel, quads, 4);
  if (height < panel.height) backwardWide(panel, height, block);
  for (let left = quads; left !== 0; left &= left - 1) lowestQuad(block, left).backward(panel, 4, height, stride);
}
