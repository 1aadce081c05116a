import { run } from "./index.ts";

void run();
