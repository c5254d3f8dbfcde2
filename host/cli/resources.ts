import { dumpResources, ResourceError } from "../../resources/mod.ts";
import { Problem } from "../../plugins/sdk/problem.ts";
import { defineCommand } from "./command.ts";
import { printJson } from "./terminal.ts";

export const commands = {
  "resources dump": defineCommand({
    summary:
      "Prints a resource file as one JSON object, with its macros resolved.",
    takes: "FILE",
    flags: { raw: { help: "Leave macros as they are written" } },
    run({ raw = false }, [file = ""]) {
      try {
        printJson(dumpResources(Deno.readFileSync(file), file, { raw }));
      } catch (error) {
        if (error instanceof ResourceError) {
          throw new Problem("invalid", error.message);
        }
        throw error instanceof Deno.errors.NotFound
          ? new Problem("notFound", `There is no file ${file}`)
          : error;
      }
    },
  }),
};
