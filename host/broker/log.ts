/** Writes one line to standard error. Control characters cannot forge a line or drive a terminal. */
export function log(line: string): void {
  console.error("%s", `tickbird: ${line.replace(/\p{Cc}/gu, " ").trimEnd()}`);
}
