/** Told how far long work has come. `task` is a short phrase for a progress bar. */
export type Progress = (task: string, done: number, total: number) => void;
