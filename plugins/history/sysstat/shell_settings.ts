// sysstat's settings are shell scripts that assign variables. The last assignment counts.

function assignmentsOf(text: string, key: string): RegExpExecArray[] {
  const value = `(?:"[^"\\n]*"|'[^'\\n]*'|[^\\s;"'])*`;
  const line = new RegExp(
    `^([ \\t]*(?:export[ \\t]+)?${key}=)(${value})`,
    "gm",
  );
  return [...text.matchAll(line)];
}

export function settingOf(text: string, key: string): string | undefined {
  return assignmentsOf(text, key).at(-1)?.[2]?.replace(
    /"(.*?)"|'(.*?)'/g,
    "$1$2",
  );
}

/** Changes one value, and keeps every other character. The value must be a plain word. */
export function withSetting(
  text: string,
  { key, value }: { key: string; value: string },
): string {
  const last = assignmentsOf(text, key).at(-1);
  if (!last) {
    const end = text === "" || text.endsWith("\n") ? "" : "\n";
    return `${text}${end}${key}=${value}\n`;
  }
  const { 0: whole, 1: name, 2: old = "", index } = last;
  const quote = /^["']/.exec(old)?.[0] ?? "";
  const after = text.slice(index + whole.length);
  return `${text.slice(0, index)}${name}${quote}${value}${quote}${after}`;
}
