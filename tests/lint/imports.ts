// A lint plugin that holds each folder to what it may import.
import { dirname, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { faultOfImport } from "./layout.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

const plugin: Deno.lint.Plugin = {
  name: "tickbird",
  rules: {
    imports: {
      create(context) {
        const path = resolve(ROOT, context.filename);
        const file = relative(ROOT, path);

        function check(source: Deno.lint.Node | null, typeOnly: boolean): void {
          if (source?.type !== "Literal") return;
          const specifier = String(source.value);
          const isPackage = !/^[./]/.test(specifier);
          const target = isPackage
            ? specifier
            : relative(ROOT, resolve(dirname(path), specifier));
          const message = faultOfImport(file, { target, isPackage, typeOnly });
          if (message) context.report({ node: source, message });
        }

        return {
          ImportDeclaration: ({ source, importKind }) =>
            check(source, importKind === "type"),
          ExportNamedDeclaration: ({ source, exportKind }) =>
            check(source, exportKind === "type"),
          ExportAllDeclaration: ({ source, exportKind }) =>
            check(source, exportKind === "type"),
          ImportExpression: ({ source }) => check(source, false),
        };
      },
    },
  },
};

export default plugin;
