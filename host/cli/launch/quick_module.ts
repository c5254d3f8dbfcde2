/**
 * Makes an ES module of a CommonJS bundle that imports nothing, by evaluating it from a string. Deno
 * parses every module in full to find its imports, but skips over strings. This is kept because a
 * sandbox's first start takes half as much processor time again without it (`deno task bench tricks`).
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
