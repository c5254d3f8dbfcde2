import { quote, ResourceError } from "./resource_error.ts";

interface Choice {
  readonly limit: number;
  /** Whether the limit itself belongs to the choice before. */
  readonly exclusive: boolean;
  text: string;
}

/**
 * Compiles a `java.text.ChoiceFormat` pattern such as `0#none|1#one|1<many`. Unlike Java, it takes
 * `#` and `<` in a choice's text literally, so that the text can hold markup and number patterns.
 */
export function choiceFormat(
  pattern: string,
): (value: number | bigint) => string {
  const fault = (reason: string): ResourceError =>
    new ResourceError(`choice ${quote(pattern)} ${reason}`);
  const choices: Choice[] = [];
  let open: Choice | undefined;
  let limit = "";
  let quoted = false;
  for (const [token] of pattern.matchAll(/''|./gs)) {
    if (token === "'") {
      quoted = !quoted;
    } else if (token === "|" && !quoted) {
      if (!open) throw fault("has a part without a limit");
      open = undefined;
    } else if (open) {
      open.text += token.charAt(0);
    } else if ("#<≤".includes(token) && !quoted) {
      open = { limit: parseLimit(limit), exclusive: token === "<", text: "" };
      if (Number.isNaN(open.limit)) {
        throw fault(`has the limit ${quote(limit)}, which is not a number`);
      }
      if (!follows(open, choices.at(-1))) {
        throw fault("has limits that do not ascend");
      }
      choices.push(open);
      limit = "";
    } else {
      limit += token;
    }
  }
  const [first] = choices;
  if (!first || limit.trim() !== "") throw fault("has a part without a limit");
  return (value) =>
    (choices.findLast((choice) => admits(choice, value)) ?? first).text;
}

function parseLimit(text: string): number {
  return text.trim() === "" ? NaN : Number(text.replace("∞", "Infinity"));
}

function follows(choice: Choice, previous: Choice | undefined): boolean {
  if (!previous || choice.limit > previous.limit) return true;
  return choice.limit === previous.limit && choice.exclusive &&
    !previous.exclusive;
}

function admits({ limit, exclusive }: Choice, value: number | bigint): boolean {
  return exclusive && Number.isFinite(limit) ? value > limit : value >= limit;
}
