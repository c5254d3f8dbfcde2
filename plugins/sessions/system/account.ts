import { Problem, type System } from "@tickbird/sdk";

export interface Account {
  readonly name: string;
  readonly uid: number;
  readonly home: string;
  readonly isLocal: boolean;
}

/** An account that can sign in to this machine. Under `--root` there is none: those shown are a tree's. */
export async function accountNamed(
  { query }: System,
  name: string,
): Promise<Account | undefined> {
  try {
    for (const service of ["files", undefined]) {
      const { stdout } = await query("lookUpUser", { name, service });
      const [found, , uid, , , home = ""] = stdout.split(":");
      // getent takes digits for a uid, and so may answer with another name.
      if (found !== name) continue;
      return { name, uid: Number(uid), home, isLocal: !!service };
    }
  } catch (error) {
    const { code, lacks } = Problem.from(error);
    if (code !== "invalid" && lacks !== "realMachine") throw error;
  }
  return undefined;
}
