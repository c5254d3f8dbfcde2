import { runCommandLine } from "./host/cli/main.ts";

Deno.exit(await runCommandLine(Deno.args));
