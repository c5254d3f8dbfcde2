/** What one check found. A warning leaves a server that works, with less than it could have. */
export type Diagnosis =
  | { readonly verdict: "ok"; readonly found: string }
  | {
    readonly verdict: "warning" | "failed";
    readonly found: string;
    readonly mend: string;
  };

export function ok(found: string): Diagnosis {
  return { verdict: "ok", found };
}

export function warning(found: string, mend: string): Diagnosis {
  return { verdict: "warning", found, mend };
}

export function failed(found: string, mend: string): Diagnosis {
  return { verdict: "failed", found, mend };
}
