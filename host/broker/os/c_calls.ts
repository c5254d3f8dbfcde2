// What the calls into the C library share.

export const cString = (text: string): Uint8Array<ArrayBuffer> =>
  new TextEncoder().encode(`${text}\0`);

export const addressOf = (data: BufferSource): bigint =>
  BigInt(Deno.UnsafePointer.value(Deno.UnsafePointer.of(data)));

/** Replaces this process with a program, under the same pid. */
export function replaceProcess(argv: readonly string[]): never {
  const words = argv.map(cString);
  Deno.dlopen("libc.so.6", {
    execv: { parameters: ["buffer", "buffer"], result: "i32" },
  }).symbols.execv(
    cString(argv[0] ?? ""),
    new BigUint64Array([...words.map(addressOf), 0n]),
  );
  // Using `words` here keeps them from being collected while only their addresses are held.
  throw new Error(`Cannot run ${argv[0]} with ${words.length} arguments`);
}
