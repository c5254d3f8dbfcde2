/** Whether a step's words are those of a request: its method, its socket and its path. */
export function isRequest(words: readonly string[]): boolean {
  return words.length === 3 &&
    /^(GET|HEAD|POST|PUT|PATCH|DELETE) \/.* \//s.test(words.join(" "));
}
