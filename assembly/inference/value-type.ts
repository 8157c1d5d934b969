/** How a port stores its values. Users' programs see these numbers, so they never change. */
export enum ValueType {
  Int8,
  Float32,
  Int16,
  Int32,
}
