import { mkdtemp } from 'node:fs/promises';
import { join } from 'node:path';
import { keygen, publish, result, retry, status, submit } from '../../../client/index.js';
import type { KeygenOptions, MatrixInput, VectorInput } from '../../../client/index.js';
import { expectAccurate, expectExact } from '../../support/plain.js';
import type { Cloud } from './cloud.js';

export type Kind = Pick<KeygenOptions, 'holder' | 'numbers' | 'layout'>;

/** Makes a library call with one role's credentials. Calls that overlap must share their role. */
export function as<Result>(
  cloud: Cloud,
  role: string,
  call: (options: { store: string; threads: number }) => Promise<Result>,
): Promise<Result> {
  Object.assign(process.env, { AWS_ENDPOINT_URL: cloud.endpoint, AWS_ACCESS_KEY_ID: role });
  return call({ store: `s3://${cloud.bucket}`, threads: 1 });
}

/** The owners of one published matrix. Each call holds only the one policy that is meant for it. */
export class Parties {
  keyId = '';
  matrixId = '';
  readonly keys: string;
  readonly pattern: string;

  private constructor(
    private readonly cloud: Cloud,
    private matrix: MatrixInput,
    private readonly kind: Kind,
    directory: string,
  ) {
    this.keys = join(directory, 'keys');
    this.pattern = join(directory, 'A.pattern');
  }

  static async publish(
    cloud: Cloud,
    matrix: MatrixInput,
    kind: Kind,
    options = {},
  ): Promise<Parties> {
    const parties = new Parties(cloud, matrix, kind, await mkdtemp(join(cloud.directory, 'A-')));
    const { keys } = parties;
    const keyId = await as(cloud, 'KeyHolder', (at) => keygen({ ...at, ...kind, keys }));
    const files = parties.filesOf('matrix');
    const matrixId = await as(cloud, 'MatrixOwner', (at) =>
      publish(matrix, { ...at, ...files, keyId, ...options }),
    );
    return Object.assign(parties, { keyId, matrixId });
  }

  async update(matrix: MatrixInput, options = {}, role = 'MatrixOwner'): Promise<void> {
    const files = this.filesOf('matrix');
    await as(this.cloud, role, (at) =>
      publish(matrix, { ...at, ...files, update: true, ...options }),
    );
    this.matrix = matrix;
  }

  /** Publishes a further owner's share. `expectProduct` knows only the first. */
  share(share: number, matrix: MatrixInput, options = {}): Promise<string> {
    const { pattern } = this;
    return as(this.cloud, 'MatrixOwner', (at) =>
      publish(matrix, { ...at, pattern, share, ...options }),
    );
  }

  submit(...vectors: VectorInput[]): Promise<string[]> {
    const files = this.filesOf('vector');
    return as(this.cloud, 'VectorOwner', (at) => submit(vectors, { ...at, ...files }));
  }

  status(jobId: string, role = 'VectorOwner') {
    return as(this.cloud, role, (at) => status(jobId, at));
  }

  retry(jobId: string, role = 'VectorOwner') {
    return as(this.cloud, role, (at) => retry(jobId, at));
  }

  result(jobId: string) {
    const files = this.filesOf(this.kind.holder);
    return as(this.cloud, 'KeyHolder', (at) => result(jobId, { ...at, ...files, wait: true }));
  }

  /** Waits for the job, and compares its result with the plain product. */
  async expectProduct(jobId: string, x: VectorInput): Promise<void> {
    const y = await this.result(jobId);
    if (this.kind.numbers === 'integer') expectExact(y, this.matrix, x);
    else expectAccurate(y, this.matrix, x, this.kind.holder);
  }

  private filesOf(owner: Kind['holder']) {
    return { pattern: this.pattern, keys: owner === this.kind.holder ? this.keys : undefined };
  }
}
