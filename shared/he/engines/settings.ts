import { HeSpmvError } from '../../errors.js';

/** Undefined asks for the native engine wherever it loads. */
export function engineSetting(): 'native' | 'seal' | undefined {
  return setting('HE_SPMV_ENGINE', ['native', 'seal']);
}

/** The instruction sets that the native engine may use, fastest first. */
export function simdSetting(): string[] {
  const levels = ['avx512', 'avx2', 'none'];
  const most = setting('HE_SPMV_SIMD', levels) ?? levels[0];
  return ['avx512', 'avx2', 'portable'].slice(levels.indexOf(most));
}

function setting<T extends string>(name: string, choices: readonly T[]): T | undefined {
  const value = process.env[name];
  if (!value) return undefined;
  if (choices.includes(value as T)) return value as T;
  throw new HeSpmvError(
    'BAD_USAGE',
    `${name} is "${value}"; set it to ${choices.join(' or ')}, or unset it`,
  );
}
