// Which test files a run takes, and in what order.
import { globSync } from "node:fs";
import { relative, resolve } from "node:path";
import { inProduct } from "../host/cli/places/paths.ts";
import { RELEASES } from "./support/container_tree.ts";

export interface Job {
  readonly file: string;
  /** The Debian release in whose container it runs, if not the usual one. */
  readonly release?: string;
}

/** These take long or mostly need root, so the quick run leaves them out. */
const NOT_QUICK =
  /^tests\/(accounts|browser|faults|install|safety|support|system)\/|\/(authoring|categories|processes|start|without_root)_test/;

/** The whole suite runs these again on each further release. */
const ON_EVERY_RELEASE =
  /^tests\/(accounts\/|system\/(services|updates|jobs|ssh|history))/;

/** These start first, so that no long file is left running alone at the end. */
const LONGEST =
  /\/(keyboard|deb_package|unruly_plugins|authoring)_test|^tests\/system\//;

/** `paths` are files or folders. Without any, the run is of the whole project. */
export function jobsFor(
  paths: readonly string[],
  { quick }: { quick: boolean },
): Job[] {
  const named = paths.map((path) =>
    relative(inProduct(), resolve(Deno.env.get("INIT_CWD") ?? ".", path))
  );
  const isNamed = (file: string): boolean =>
    named.some((path) => !path || `${file}/`.startsWith(`${path}/`));
  const files = globSync(
    "{examples,host,plugins,resources,tests,ui}/**/*_test.ts",
    { cwd: inProduct() },
  )
    .filter((file) => !file.startsWith("tests/frozen/sets/"))
    .filter((file) =>
      named.length > 0 ? isNamed(file) : !quick || !NOT_QUICK.test(file)
    )
    .sort();
  const further = quick || named.length > 0 ? [] : RELEASES.slice(1);
  const jobs: Job[] = [
    ...files.map((file) => ({ file })),
    ...further.flatMap((release) =>
      files.filter((file) => ON_EVERY_RELEASE.test(file)).map((file) => ({
        file,
        release,
      }))
    ),
  ];
  return jobs.sort((a, b) => +LONGEST.test(b.file) - +LONGEST.test(a.file));
}
