import { type Params, Problem, type System, type z } from "@tickbird/sdk";
import { parseShow, type Properties } from "./output.ts";

const SHOWN_AT_ONCE = 500;

function absent(why: string): Problem {
  return new Problem("unavailable", `Services need systemd, and ${why}`);
}

export async function ask(
  system: System,
  query: string,
  params?: Params,
): Promise<string> {
  const { exitCode, stdout, stderr } = await system.query(query, params).catch(
    (error) => {
      const missing = Problem.from(error).lacks === "program";
      throw missing ? absent("it is not installed on this machine") : error;
    },
  );
  // In a chroot, systemctl says that it ignores the request, and exits 0.
  if (/not been booted with systemd|Running in chroot/.test(stderr)) {
    throw absent("this machine was not started with it");
  }
  if (exitCode === 0) return stdout;
  throw new Problem("unavailable", `systemd does not answer: ${stderr.trim()}`);
}

/** One of systemctl's tables. */
export async function list<Schema extends z.ZodType>(
  system: System,
  query: string,
  schema: Schema,
): Promise<z.output<Schema>> {
  const text = await ask(system, query);
  if (!text.startsWith("[")) {
    throw absent("this one is too old to answer in JSON");
  }
  return schema.parse(JSON.parse(text));
}

/** The units' properties, in the same order. An alias gives those of the unit that it stands for. */
export async function show(
  system: System,
  names: readonly string[],
): Promise<Properties[]> {
  const shown: Properties[] = [];
  for (let start = 0; start < names.length; start += SHOWN_AT_ONCE) {
    const units = names.slice(start, start + SHOWN_AT_ONCE);
    shown.push(...parseShow(await ask(system, "showUnits", { units })));
  }
  return shown;
}
