import { runCommandLine } from "./host/cli/command_line.ts";

Deno.exit(await runCommandLine(Deno.args));
