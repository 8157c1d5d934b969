/** A failure that the user can act on. Its message names the file or node, the cause and a way out. */
export class ZynapseError extends Error {
  override name = 'ZynapseError';
}

/** A wrong call: the command line exits with status 2. */
export class UsageError extends ZynapseError {
  override name = 'UsageError';
}
