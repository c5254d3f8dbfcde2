// The entry of a sandbox. Its bundle is also what the plugin gets as `@tickbird/sdk`, so that there
// is one copy of zod and of Problem.
import { Problem } from "../../plugins/sdk/problem.ts";
import { serve } from "./serve.ts";

export * from "../../plugins/sdk/mod.ts";

// Standard output carries messages, so whatever a plugin prints goes to the log.
console.log = console.info = console.debug = console.error;
addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  const { reason } = event;
  const isRefusal = reason instanceof Deno.errors.NotCapable;
  console.error(
    "unhandled rejection:",
    isRefusal ? Problem.from(reason).message : reason,
  );
});

// Not awaited: the plugin imports this module, which must have finished loading by then.
void serve(Deno.args[0] ?? "");
