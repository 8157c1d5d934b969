/** A serial line to a running firmware, on whichever target. */
export interface Link {
  /** For messages. */
  readonly name: string;
  /** Whether bytes can get lost on it, and the other end can vanish without a word. */
  readonly isCable: boolean;
  write(bytes: Uint8Array): void;
  /** Hands over all that has arrived and will arrive, and tells once if the link breaks. */
  listen(onData: (bytes: Uint8Array) => void, onBreak: (error: Error) => void): void;
  /**
   * On a link whose firmware runs on this thread, and so holds up the events that bring keys: `readKeys` is called
   * now and then while it works, and must not wait.
   */
  whileBusy?(readKeys: () => Uint8Array): void;
  /** Of this side of a cable. It fails if the adapter has no such rate. */
  setBaudRate?(rate: number): Promise<void>;
  close(): Promise<void>;
}

/** Keeps what a link has to tell until there is a listener. */
export class LinkEvents {
  private readonly early: Uint8Array[] = [];
  private failure?: Error;
  private onData?: (bytes: Uint8Array) => void;
  private onBreak?: (error: Error) => void;

  readonly listen: Link['listen'] = (onData, onBreak) => {
    this.onData = onData;
    this.onBreak = onBreak;
    for (const bytes of this.early.splice(0)) onData(bytes);
    if (this.failure) onBreak(this.failure);
  };

  data(bytes: Uint8Array): void {
    if (this.onData) this.onData(bytes);
    else this.early.push(bytes);
  }

  fail(error: Error): void {
    if (this.failure) return;
    this.failure = error;
    this.onBreak?.(error);
  }
}
