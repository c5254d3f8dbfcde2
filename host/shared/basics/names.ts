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

/** The English plural of a label, by the regular rules. One that looks like a plural stays. */
export function pluralize(label: string): string {
  if (/(ss|us|ias|x|z|ch|sh)$/.test(label)) return `${label}es`;
  if (/[^aeiou]y$/.test(label)) return `${label.slice(0, -1)}ies`;
  return label.endsWith("s") ? label : `${label}s`;
}

/** What a Task without `Task.shortName` is called: `AddNoteTask` gives "Add note". */
export function labelOfTask(name: string): string {
  return humanize(shortNameOf(name).replace(/(?<=.)Task$/, ""));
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

interface Contents {
  readonly manifest: { readonly name: string; readonly tasks?: object };
  readonly files: { keys(): Iterable<string> };
}

/** The qualified names of a plugin's Tasks, Tasksets or trees. A Task may be in the manifest alone. */
export function namesOf({ manifest, files }: Contents, kind: string): string[] {
  const { name, tasks = {} } = manifest;
  const declared = kind === "task" ? Object.keys(tasks) : [];
  return [
    ...new Set([
      ...declared.map((task) => `${name}.task.${task}`),
      ...namesIn(name, { folder: kind, paths: files.keys() }),
    ]),
  ];
}
