// The iterative kernels for the host, which gives the number of lanes first: 1 or 4.
import { Doubles } from "../arrays";
import { Rows } from "./lanes";
import { advance, apply, certify, gather, scatter } from "./steps";
import { eliminate, substitute } from "./substitute";

export function eliminateLanes(lanes: i32, factor: Rows, first: i32, end: i32, z: usize, numbers: usize): void {
  if (lanes === 1) eliminate<u8>(factor, first, end, z, numbers);
  else eliminate<u32>(factor, first, end, z, numbers);
}

export function substituteLanes(
  lanes: i32,
  factor: Rows,
  first: i32,
  end: i32,
  z: usize,
  p: usize,
  numbers: usize,
): void {
  if (lanes === 1) substitute<u8>(factor, first, end, z, p, numbers);
  else substitute<u32>(factor, first, end, z, p, numbers);
}

export function applyLanes(lanes: i32, matrix: Rows, first: i32, end: i32, p: usize, q: usize, numbers: usize): void {
  if (lanes === 1) apply<u8>(matrix, first, end, p, q, numbers);
  else apply<u32>(matrix, first, end, p, q, numbers);
}

export function advanceLanes(
  lanes: i32,
  scale: Doubles,
  first: i32,
  end: i32,
  y: usize,
  r: usize,
  p: usize,
  q: usize,
  numbers: usize,
): void {
  if (lanes === 1) advance<u8>(scale, first, end, y, r, p, q, numbers);
  else advance<u32>(scale, first, end, y, r, p, q, numbers);
}

export function certifyLanes(
  lanes: i32,
  matrix: Rows,
  scale: Doubles,
  first: i32,
  end: i32,
  block: usize,
  stride: usize,
  order: usize,
  x: usize,
  r: usize,
  numbers: usize,
): void {
  if (lanes === 1) certify<u8>(matrix, scale, first, end, block, stride, order, x, r, numbers);
  else certify<u32>(matrix, scale, first, end, block, stride, order, x, r, numbers);
}

export function gatherLanes(
  lanes: i32,
  first: i32,
  end: i32,
  block: usize,
  stride: usize,
  order: usize,
  vector: usize,
  numbers: usize,
): void {
  if (lanes === 1) gather<u8>(first, end, block, stride, order, vector, numbers);
  else gather<u32>(first, end, block, stride, order, vector, numbers);
}

export function scatterLanes(
  lanes: i32,
  first: i32,
  end: i32,
  block: usize,
  stride: usize,
  order: usize,
  vector: usize,
): void {
  if (lanes === 1) scatter<u8>(first, end, block, stride, order, vector);
  else scatter<u32>(first, end, block, stride, order, vector);
}
