import { BundleLibrary } from "./bundle_library.ts";

/** Where a ResourceStack that is made without a library finds bundles. A sandbox puts its plugin's here. */
export const classPath = { library: new BundleLibrary() };
