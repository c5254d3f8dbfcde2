import { dirname, join } from "node:path";

/** A temporary folder that other users can pass through. */
export function scratchFolder() {
  const path = Deno.realPathSync(
    Deno.makeTempDirSync({ prefix: "tickbird-test-" }),
  );
  Deno.chmodSync(path, 0o755);
  return {
    path,
    [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }),
  };
}

export function writeFiles(folder, files) {
  for (const [path, content] of Object.entries(files)) {
    Deno.mkdirSync(dirname(join(folder, path)), { recursive: true });
    Deno.writeFileSync(
      join(folder, path),
      typeof content === "string" ? new TextEncoder().encode(content) : content,
    );
  }
  return folder;
}

/** Writes `{manifest, code, files}` as a plugin. The code has the whole SDK in scope. */
export function writePlugin(folder, { manifest, code, files }) {
  const sdk =
    "action, ALL_DATA_VERIFIER, category, definePlugin, field, MAY_BE_EMPTY, MUST_BE_SET, Problem, task, ui, writeSequence, z";
  return writeFiles(join(folder, manifest.name), {
    "plugin.json": JSON.stringify({ version: "1", api: 1, ...manifest }),
    "mod.ts": `import { ${sdk} } from "@tickbird/sdk";\n${code}`,
    ...files,
  });
}

/** Runs a program to its end. */
export async function run([program, ...args], { input = "", ...options } = {}) {
  const piped = { stdin: "piped", stdout: "piped", stderr: "piped" };
  const child = new Deno.Command(program, { args, ...piped, ...options })
    .spawn();
  const fed = new Blob([input]).stream().pipeTo(child.stdin).catch(() => {});
  const { code, stdout, stderr } = await child.output();
  await fed;
  return {
    code,
    stdout: new TextDecoder().decode(stdout),
    stderr: new TextDecoder().decode(stderr),
  };
}
