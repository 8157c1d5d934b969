export type { FcPlacement, Package, PackageLayer, PackageReport } from './package.js';
export { isPackage, packageGraph, readPackage } from './reader.js';
