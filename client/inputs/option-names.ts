export interface WarningOptions {
  /** Told of input that is accepted but in doubt. @default process.emitWarning */
  readonly onWarning?: (message: string) => void;
}

export function warn(options: WarningOptions | undefined, message: string): void {
  if (options?.onWarning) options.onWarning(`warning: ${message}`);
  else process.emitWarning(message, 'HeSpmvWarning');
}
