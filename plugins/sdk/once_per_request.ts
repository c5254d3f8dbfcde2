import type { Categories, UserContext } from "./system.ts";

/**
 * Makes a slow look-up run once in each request, however many of a Task's verifiers, its Form, its
 * plan and its result ask, so that they also agree. Further arguments are compared as JSON.
 */
export function oncePerRequest<
  Context extends UserContext,
  Args extends readonly unknown[],
  Value,
>(
  lookUp: (context: Context, ...args: Args) => Value,
): (context: Context, ...args: Args) => Value {
  // The contexts of one request are copies of one another, which share their `categories`.
  const known = new WeakMap<Categories, Map<string, Value>>();
  return (context, ...args) =>
    known.getOrInsert(context.categories, new Map()).getOrInsertComputed(
      JSON.stringify(args),
      () => lookUp(context, ...args),
    );
}
