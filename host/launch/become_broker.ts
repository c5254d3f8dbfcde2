import { join } from "node:path";
import { replaceProcess } from "../broker/c_calls.ts";
import type { Settings } from "./launch.ts";
import { LEAN_RUNTIME } from "./lean_runtime.ts";
import { inProduct } from "./paths.ts";

/** The variable that carries a `Handover`, as JSON. */
export const HANDOVER = "TICKBIRD_HANDOVER";

export interface Handover {
  readonly settings: Settings;
  readonly built: string;
  readonly productFolder: string;
}

/**
 * Replaces this process, under the same pid, with the broker's bundle in a lean runtime. What stays
 * running as root then holds nothing of the command line or of the build.
 */
export function becomeBroker(settings: Settings, built: string): never {
  const handover: Handover = { settings, built, productFolder: inProduct() };
  // Of two V8 flags the later wins, so the starter's own come last.
  const v8Flags = [LEAN_RUNTIME.DENO_V8_FLAGS, Deno.env.get("DENO_V8_FLAGS")];
  const env = {
    ...LEAN_RUNTIME,
    DENO_V8_FLAGS: v8Flags.filter(Boolean).join(),
    [HANDOVER]: JSON.stringify(handover),
  };
  for (const [name, value] of Object.entries(env)) Deno.env.set(name, value);
  const flags = ["--quiet", "--allow-all", "--no-config", "--no-code-cache"];
  replaceProcess([Deno.execPath(), "run", ...flags, join(built, "broker.js")]);
}
