// A question to a dead network mount never returns, and holds one of the runtime's few threads for
// file access. So the same question is never asked twice at once, and only so many may be stuck.

const PATIENCE_MS = 3000;
const MAX_STUCK = 8;

/** Gives undefined if the file system fails to answer, or takes too long. `key` names the question. */
type Asker = <Answer>(
  key: string,
  ask: () => Promise<Answer>,
) => Promise<Answer | undefined>;

/** Each asker counts its own stuck questions. */
export function patientAsker(): Asker {
  const unanswered = new Map<string, Promise<unknown>>();
  let stuck = 0;

  return <Answer>(key: string, ask: () => Promise<Answer>) => {
    const earlier = unanswered.get(key) as
      | Promise<Answer | undefined>
      | undefined;
    if (earlier || stuck >= MAX_STUCK) {
      return earlier ?? Promise.resolve(undefined);
    }
    const { promise, resolve } = Promise.withResolvers<Answer | undefined>();
    let isStuck = false;
    const timer = setTimeout(() => {
      isStuck = true;
      stuck++;
      resolve(undefined);
    }, PATIENCE_MS);
    unanswered.set(key, promise);
    void ask().catch(() => undefined).then((answer) => {
      clearTimeout(timer);
      unanswered.delete(key);
      if (isStuck) stuck--;
      resolve(answer);
    });
    return promise;
  };
}

export const answerInTime: Asker = patientAsker();
