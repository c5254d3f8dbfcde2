import { Problem } from "../../../plugins/sdk/problem.ts";

/** Hashes a password by the system's preferred method, for tools that take no plain one. */
export function hashPassword(password: string): string {
  const library = openLibrary();
  const { symbols } = library;
  try {
    const setting = symbols.crypt_gensalt(null, 0n, null, 0);
    const hash = symbols.crypt(
      new TextEncoder().encode(password + "\0"),
      setting,
    );
    const text = hash && Deno.UnsafePointerView.getCString(hash);
    if (!text?.startsWith("$")) {
      throw new Problem("invalid", "The password cannot be hashed");
    }
    return text;
  } finally {
    library.close();
  }
}

const SYMBOLS = {
  crypt_gensalt: {
    parameters: ["buffer", "u64", "buffer", "i32"],
    result: "pointer",
  },
  crypt: { parameters: ["buffer", "pointer"], result: "pointer" },
} as const;

function openLibrary(): Deno.DynamicLibrary<typeof SYMBOLS> {
  // libxcrypt's file has a different version number on different distributions.
  for (const name of ["libcrypt.so.1", "libcrypt.so.2"]) {
    try {
      return Deno.dlopen(name, SYMBOLS);
    } catch {
      continue;
    }
  }
  throw new Problem(
    "unavailable",
    "Cannot hash a password: libxcrypt is not installed",
  );
}
