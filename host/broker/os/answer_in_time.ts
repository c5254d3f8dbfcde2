const PATIENCE_MS = 3000;

/** Gives undefined if a file system fails to answer, or hangs, as a dead network mount does. */
export function answerInTime<Answer>(
  question: Promise<Answer>,
): Promise<Answer | undefined> {
  const { promise, resolve } = Promise.withResolvers<Answer | undefined>();
  const timer = setTimeout(() => resolve(undefined), PATIENCE_MS);
  question.then(resolve, () => resolve(undefined));
  return promise.finally(() => clearTimeout(timer));
}
