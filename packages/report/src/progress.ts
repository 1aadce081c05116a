import { type Progress, roughTime } from "@gridgate/results";
import { printable } from "./text.ts";

/** Such as `core / worst: solving nodes, about 40s left`. */
export function progressText({ grid, check, stage, secondsLeft }: Progress): string {
  const label = printable(check === undefined ? grid : `${grid} / ${check}`, 40);
  return `${label}: ${stage}${secondsLeft === undefined ? "" : `, about ${roughTime(secondsLeft)} left`}`;
}
