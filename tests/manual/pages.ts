// The manual's text, for the tests that hold it to the product.
import { inProduct } from "../../host/cli/places/paths.ts";

export const page = (path) => Deno.readTextFileSync(inProduct(path));

/** Each as its path and its text. */
export const PAGES = [
  "README.md",
  ...[...Deno.readDirSync(inProduct("docs"))].map(({ name }) => `docs/${name}`)
    .filter((path) => path.endsWith(".md")),
].map((path) => [path, page(path)]);

export const blocksOf = (text, language) =>
  [...text.matchAll(/^```(\w*)\n(.*?)^```/gms)]
    .filter(([, kind]) => !language || kind === language)
    .map(([, , code]) => code);

/** Whatever is set as code within a sentence or a table. */
export const spansOf = (text) =>
  [...text.replace(/^```.*?^```/gms, "").matchAll(/`([^`]+)`/g)]
    .map(([, span]) => span.replace(/\s+/g, " "));
