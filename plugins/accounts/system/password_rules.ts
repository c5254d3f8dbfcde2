// What PAM asks of people who change their own passwords, and does not ask of root.
import { Problem, type System } from "@tickbird/sdk";

const INCLUDE = /^\s*(?:@include|-?password\s+(?:include|substack))\s+(\S+)/i;
const QUALITY = /pam_(pwquality|cracklib|passwdqc|pwhistory)\.so|\sremember=/;
const UNIX_MIN_LENGTH = 6;

/** The `password` lines of a PAM service, with those that it includes. */
async function passwordLines(
  system: System,
  { service, seen }: { service: string; seen: Set<string> },
): Promise<string[]> {
  if (seen.has(service)) return [];
  seen.add(service);
  const path = service.startsWith("/") ? service : `/etc/pam.d/${service}`;
  const text = await system.files.read(path);
  const lines = text.replace(/#.*/g, "").replaceAll("\\\n", " ").split("\n");
  const expanded = await Array.fromAsync(lines, (line) => {
    const included = INCLUDE.exec(line)?.[1];
    if (included) return passwordLines(system, { service: included, seen });
    return /^\s*-?password\s/i.test(line) ? [line] : [];
  });
  return expanded.flat();
}

export interface PasswordRules {
  /** Whether there are, or may be, rules that only `passwd` itself can apply. */
  readonly needPasswd: boolean;
  readonly minLength: number;
}

export async function passwordRules(system: System): Promise<PasswordRules> {
  try {
    const lines = await passwordLines(system, {
      service: "passwd",
      seen: new Set(),
    });
    const length = /pam_unix\.so.*\sminlen=(\d+)/.exec(lines.join("\n"))?.[1];
    return {
      needPasswd: lines.some((line) => QUALITY.test(line)),
      minLength: Number(length ?? UNIX_MIN_LENGTH),
    };
  } catch (error) {
    const { code } = Problem.from(error);
    if (code !== "notFound" && code !== "forbidden") throw error;
    return { needPasswd: true, minLength: UNIX_MIN_LENGTH };
  }
}
