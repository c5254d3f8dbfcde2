import { dirname, join } from "node:path";

/** The kernel follows no more than this for one path. */
const MAX_LINKS = 40;

function targetOf(path: string): string | undefined {
  try {
    return Deno.readLinkSync(path);
  } catch {
    // It is no link, or is not there.
    return undefined;
  }
}

/**
 * What to watch to learn that a path reads differently: each symbolic link on its way, and the
 * folder in which it ends. None of them need exist.
 */
export function linkTrail(path: string): string[] {
  const parts = path.split("/");
  const links: string[] = [];
  let real = "/";
  for (let part; (part = parts.shift()) !== undefined;) {
    const next = join(real, part);
    const target = links.length < MAX_LINKS ? targetOf(next) : undefined;
    if (target === undefined) {
      real = next;
      continue;
    }
    links.push(next);
    parts.unshift(...target.split("/"));
    if (target.startsWith("/")) real = "/";
  }
  return [...links, dirname(real)];
}
