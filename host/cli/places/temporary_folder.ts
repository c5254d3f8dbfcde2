/** A temporary folder by its real path, which goes with all that it holds when it is disposed. */
export function temporaryFolder(
  purpose: string,
): Disposable & { path: string } {
  const prefix = `tickbird-${purpose}-`;
  const path = Deno.realPathSync(Deno.makeTempDirSync({ prefix }));
  return {
    path,
    [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }),
  };
}
