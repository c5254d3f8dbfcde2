import { dumpResources, ResourceError } from "../../../resources/mod.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { defineCommand, readNamedFile } from "../console/command.ts";
import { printJson } from "../console/terminal.ts";

export const commands = {
  "resources dump": defineCommand({
    summary:
      "Prints a resource file as one JSON object, with its macros resolved.",
    takes: "FILE",
    flags: { raw: { help: "Leave macros as they are written" } },
    run({ raw = false }, [file = ""]) {
      const bytes = readNamedFile(file, "notFound");
      try {
        printJson(dumpResources(bytes, file, { raw }));
      } catch (error) {
        if (!(error instanceof ResourceError)) throw error;
        throw new Problem("invalid", error.message);
      }
    },
  }),
};
