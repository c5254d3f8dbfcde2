/** Every API token starts with this, so that it is told from a session's, and found by scanners. */
export const API_TOKEN_PREFIX = "tickbird_";

/** Whether a bearer's text is meant as an API token. It says nothing of whether that is valid. */
export function isApiToken(text: string): boolean {
  return text.startsWith(API_TOKEN_PREFIX);
}
