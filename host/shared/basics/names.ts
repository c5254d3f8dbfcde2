/** The last part of a qualified name. */
export function shortNameOf(name: string): string {
  return name.slice(name.lastIndexOf(".") + 1);
}

/** A label for a name that has none: `homeFolder` and `home_folder` give "Home folder". */
export function humanize(name: string): string {
  const words = name.replace(
    /([a-z\d])([A-Z])(?=[a-z])/g,
    (_, a, b) => `${a} ${b.toLowerCase()}`,
  )
    .replace(/[_-]+/g, " ").trim();
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/** The qualified names of the things that have a resource file in one of a plugin's folders. */
export function namesIn(
  plugin: string,
  { folder, paths }: { folder: string; paths: Iterable<string> },
): string[] {
  const file = new RegExp(`^${folder}/(?!PackageP\\.)(\\w+)P\\.properties$`);
  return [...paths].flatMap((path) => file.exec(path)?.[1] ?? []).map((name) =>
    `${plugin}.${folder}.${name}`
  );
}
