import { type Params, Problem, type System } from "@tickbird/sdk";

/** What a query of `ip` or `ss` prints. */
export async function iproute(
  { query }: System,
  name: string,
  params?: Params,
): Promise<string> {
  const { exitCode, stdout, stderr } = await query(name, params).catch(
    (error) => {
      const { message, lacks } = Problem.from(error);
      if (lacks !== "program") throw error;
      throw new Problem(
        "unavailable",
        `${message}; it comes with the package iproute2`,
      );
    },
  );
  if (exitCode === 0) return stdout;
  throw new Problem("unavailable", `Cannot list the ${name}: ${stderr.trim()}`);
}
