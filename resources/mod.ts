/**
 * Resource files and message formats. This folder runs in the host and in every sandbox, so it
 * imports nothing from outside itself and uses only standard web APIs.
 *
 * @module
 */
export { Bundle } from "./bundle.ts";
export { BundleLibrary } from "./bundle_library.ts";
export { decodeText } from "./decode_text.ts";
export { dumpResources } from "./dump.ts";
export type { Keys } from "./layers.ts";
export { localeSuffixes } from "./locale_suffix.ts";
export {
  formatMessage,
  formatMessageParts,
  type FormattedArgument,
} from "./message_format.ts";
export { parseProperties } from "./properties.ts";
export { ResourceError } from "./resource_error.ts";
export { type Icon, ResourceStack } from "./resource_stack.ts";
