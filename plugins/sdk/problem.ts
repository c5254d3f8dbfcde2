/** The HTTP status that stands for each kind of Problem. */
export const STATUS_OF = {
  invalid: 400,
  unauthorized: 401,
  forbidden: 403,
  notFound: 404,
  conflict: 409,
  tooLarge: 413,
  throttled: 429,
  failed: 500,
  unavailable: 503,
} as const;

/** What kind of thing went wrong, for programs. */
export type ProblemCode = keyof typeof STATUS_OF;

/** What a Problem may add to its sentence. */
interface ProblemDetails {
  /** The input at fault. A Form shows the sentence beside it. */
  readonly field?: string;
  /** Tickbird's own, and no part of the API: the key that translates the sentence, and its arguments. */
  readonly phrase?: readonly string[];
  /** The run that failed. */
  readonly run?: string;
}

/** What a plugin can do about each kind of access that Deno refuses it. */
const REMEDIES: Readonly<Record<string, string>> = {
  net:
    "list the host and port in the manifest's permissions.network, or give a query or command a request for a socket",
  read:
    "list the path in the manifest's permissions.read, and use files.read or files.list",
  write:
    "give one of the manifest's permissions.commands a file, and return writeFile from a Task",
  run:
    "declare the program in the manifest's permissions.queries or permissions.commands",
  import: "a plugin can import only its own files and @tickbird/sdk",
};

/** Deno's refusals advise flags, which a plugin's author has no way to give. */
function withoutDenoFlags(message: string): string {
  return message.replace(
    /(Requires (\w+) access.*?), run again with the --allow-[\w-]+ flag/g,
    (_, refusal, kind) =>
      `${refusal}: ${REMEDIES[kind] ?? "no key of the manifest grants that"}`,
  );
}

/** An error with a code and a sentence for a person. Both survive every process boundary. */
export class Problem extends Error {
  override readonly name = "Problem";
  readonly code: ProblemCode;
  readonly details: ProblemDetails;

  constructor(
    code: ProblemCode,
    sentence: string,
    details: ProblemDetails = {},
  ) {
    super(sentence);
    this.code = code;
    this.details = details;
  }

  /** What a query could not run without: its program is not installed, or it has no `underRoot`. */
  get lacks(): "program" | "realMachine" | undefined {
    const [key] = this.details.phrase ?? [];
    if (key === "missingProgram") return "program";
    return key === "realMachineOnly" ? "realMachine" : undefined;
  }

  /** The error itself if it is a Problem, else a `failed` one with its message. */
  static from(error: unknown): Problem {
    if (error instanceof Problem) return error;
    return new Problem(
      "failed",
      withoutDenoFlags(error instanceof Error ? error.message : String(error)),
    );
  }
}
