import type { TextFiles } from "./text_files.ts";

/** The files of /proc/sys under sysctl(8)'s names, in which dots and slashes change places. */
export function kernelSettings(files: TextFiles): Record<string, string> {
  return Object.fromEntries([...files].map(([path, text]) => [
    path.slice("/proc/sys/".length)
      .replace(/[./]/g, (mark) => mark === "/" ? "." : "/"),
    text.trim().replace(/\s+/g, " "),
  ]));
}
