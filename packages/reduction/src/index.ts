export { type Goal, type Maximum, maximiseWindow, type WindowProblem } from "./maximise.ts";
