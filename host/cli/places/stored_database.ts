import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { DATABASE_FILE, refuseIfUnfit } from "../../broker/database/state.ts";

/**
 * Opens a state's database for reading only. It makes no state where there is none, and leaves an
 * older format as it is, since a server of that release may be running on it.
 */
export function readState(folder: string): DatabaseSync {
  const file = join(folder, DATABASE_FILE);
  try {
    Deno.statSync(file);
    refuseIfUnfit(file);
    const database = new DatabaseSync(file, { readOnly: true });
    database.exec("PRAGMA busy_timeout = 5000");
    return database;
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) {
      const advice = Deno.uid() === 0 ? "" : "use sudo for the machine's, or ";
      throw new Problem(
        "notFound",
        `There is no state in ${folder}: ${advice}give --state`,
      );
    }
    throw new Problem(
      error instanceof Deno.errors.PermissionDenied
        ? "forbidden"
        : "unavailable",
      `Cannot read the state in ${folder}: ${reasonOf(error)}`,
    );
  }
}

/** An error's sentence, without the system call and the paths that Deno adds. */
export function reasonOf(error: unknown): string {
  return Problem.from(error).message.replace(/ \(os error.*/s, "");
}
