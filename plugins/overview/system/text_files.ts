/** Files' texts by path. A file that could not be read is absent; an empty one is not. */
export type TextFiles = ReadonlyMap<string, string>;

/** Splits what `tail --verbose` prints. */
export function splitFiles(output: string): TextFiles {
  const [, ...parts] = output.split(/(?:^|\n)==> (\/\S+) <==\n/);
  const files = new Map<string, string>();
  for (let index = 0; index < parts.length; index += 2) {
    files.set(parts[index] ?? "", parts[index + 1] ?? "");
  }
  return files;
}

/** Takes what `tickbird:kernel` prints. */
export function kernelFiles(output: string): TextFiles {
  return new Map(Object.entries(JSON.parse(output)));
}

/** `KEY=value` lines, quoted as os-release(5) allows. */
export function parseAssignments(text = ""): Map<string, string> {
  return new Map(
    text.matchAll(/^(\w+)=(["']?)(.*)\2[ \t]*$/gm).map((
      [, key = "", quote, value = ""],
    ) => [
      key,
      quote === "'" ? value : value.replace(/\\([$"'`\\])/g, "$1"),
    ]),
  );
}
