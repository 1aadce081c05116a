export { type CoordinateSettings, type Extent, extentOf, nodeCoordinates } from "./coordinates.ts";
export {
  box,
  choice,
  current,
  duty,
  fileName,
  key,
  listOf,
  MAPPING,
  MATCH,
  oneOrMore,
  optional,
  paths,
  patterns,
  positive,
  quantity,
  scalar,
  schemasAt,
  text,
  time,
  withUnit,
} from "./keys.ts";
export { collector, type KeyPath, type Locate, type Report, readNamed } from "./locate.ts";
export { indicesOf, instanceKey, matchPatterns } from "./patterns.ts";
export { isPositionPattern } from "./position-pattern.ts";
export { type Amount, parseAmount, resolveAmount } from "./quantities.ts";
export { repositoryOf } from "./repository.ts";
export type { Format } from "./tables/header.ts";
export { type Row, readTable, refuseRow, type TableFile } from "./tables/table.ts";
export { parseYaml } from "./yaml.ts";
