/**
 * Makes an ES module of a CommonJS bundle that imports nothing. Deno parses every module in full to
 * find its imports, which for a large one is most of a process's start. It skips over a string.
 */
export function quickModule(
  bundle: string,
  { name, exports }: { name: string; exports: readonly string[] },
): string {
  const source =
    `(function (module) {"use strict";${bundle}\n})\n//# sourceURL=${name}`;
  return [
    "const module = {};",
    `(0, eval)(${JSON.stringify(source)})(module);`,
    `export const { ${exports.join(", ")} } = module.exports;`,
  ].join("\n");
}
