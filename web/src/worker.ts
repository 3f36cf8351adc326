/** Runs the maths off the page's thread. It makes no request and stores nothing. */

import type { Job, JobResult } from "./browser/remote-maths.ts";
import { OlympusError } from "./protocol/errors.ts";
import { maths } from "./protocol/maths.ts";

addEventListener("message", async ({ data: { id, name, inputs } }: MessageEvent<Job>) => {
  const reply = (result: JobResult) => postMessage(result);
  try {
    reply({ id, value: await Reflect.apply(maths[name], maths, inputs) });
  } catch (error) {
    const code = error instanceof OlympusError ? error.code : "internal_error";
    reply({ id, error: { code, message: error instanceof Error ? error.message : String(error) } });
  }
});
