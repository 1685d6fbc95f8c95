import type { Readable } from 'node:stream';
import {
  DeleteObjectCommand,
  GetObjectCommand,
  ListObjectsV2Command,
  PutObjectCommand,
  S3Client,
  type ListObjectsV2CommandInput,
  type ListObjectsV2Output,
} from '@aws-sdk/client-s3';
import pLimit, { type LimitFunction } from 'p-limit';
import { HeSpmvError, quote } from '../errors.js';
import { tooLarge } from '../protocol/faults.js';
import { LIMITS } from '../protocol/limits.js';
import type { Listed, Store } from '../protocol/store.js';
import { explain } from './explain.js';
import { link } from './link.js';
import { CLIENT_SETTINGS, IncompleteReply, withRetries, type RequestError } from './retry.js';

/** Each request under way takes a socket. */
const MAX_REQUESTS = 50;

type Send<Result> = (options: { abortSignal?: AbortSignal }) => Promise<Result>;

/** A bucket as a Store. Credentials, region and endpoint come from the SDK's usual sources. */
export class S3Store implements Store {
  readonly location: string;
  private readonly limit: LimitFunction;
  private readonly client: S3Client;

  /**
   * `signal` cancels reads and uploads. A document's write goes on, since it may commit something and
   * its caller must know the outcome. A store shares the credentials and sockets of its `sibling`.
   */
  constructor(
    private readonly bucket: string,
    private readonly signal?: AbortSignal,
    sibling?: S3Store,
  ) {
    this.limit = sibling?.limit ?? pLimit(MAX_REQUESTS);
    this.client = sibling?.client ?? createClient();
    this.location = `s3://${bucket}`;
    if (!/^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/.test(bucket)) {
      throw new HeSpmvError(
        'BAD_USAGE',
        `${quote(this.location)} does not name a bucket; give s3://bucket, with no path after it`,
      );
    }
  }

  put(name: string, bytes: Uint8Array): Promise<void> {
    const object = { Bucket: this.bucket, Key: name, Body: bytes, IfNoneMatch: '*' };
    const send: Send<void> = async (options) => {
      try {
        await link.upload(bytes.length, () =>
          this.client.send(new PutObjectCommand(object), options),
        );
      } catch (error) {
        if ((error as RequestError).$metadata?.httpStatusCode !== 412) throw error;
      }
    };
    return this.request('write', name, send, name.endsWith('.json') ? undefined : this.signal);
  }

  get(name: string, maxBytes: number): Promise<Uint8Array | undefined> {
    return this.read(name, maxBytes);
  }

  async tail(name: string, length: number): Promise<Uint8Array | undefined> {
    try {
      // A server may ignore the range and send all.
      return (await this.read(name, LIMITS.objectBytes, `bytes=-${length}`))?.slice(-length);
    } catch (error) {
      // No range fits an empty object.
      if (((error as Error).cause as Error | undefined)?.name !== 'InvalidRange') throw error;
      return (await this.read(name, LIMITS.objectBytes))?.slice(-length);
    }
  }

  private read(name: string, maxBytes: number, Range?: string): Promise<Uint8Array | undefined> {
    const send: Send<Uint8Array | undefined> = async (options) => {
      const reply = await this.client
        .send(new GetObjectCommand({ Bucket: this.bucket, Key: name, Range }), options)
        .catch((error: RequestError) => {
          if (error.name !== 'NoSuchKey') throw error;
        });
      if (!reply) return undefined;

      const body = reply.Body as Readable;
      const size = reply.ContentLength;
      if (size !== undefined && size <= maxBytes) return readExactly(body, size);
      body.destroy();
      if (size === undefined) throw new IncompleteReply('the reply states no length');
      throw tooLarge(`${this.location}/${name}`, size, maxBytes);
    };
    return this.request('read', name, send, this.signal);
  }

  /** Asks by listing, which needs no right to read. A name sorts first among those it prefixes. */
  async has(name: string): Promise<boolean> {
    const page = await this.listPage(name, { MaxKeys: 1 });
    if (page.Contents?.length || !page.IsTruncated) return page.Contents?.[0]?.Key === name;
    // S3 may send an empty page that is not the last.
    return (await this.list(name)).some((object) => object.name === name);
  }

  async list(prefix: string): Promise<Listed[]> {
    return (await this.listPages(prefix))
      .flatMap((page) => page.Contents ?? [])
      .map(({ Key, LastModified, Size }) => ({ name: Key!, modified: LastModified!, size: Size! }));
  }

  async folders(prefix: string): Promise<string[]> {
    return (await this.listPages(prefix, '/'))
      .flatMap((page) => page.CommonPrefixes ?? [])
      .map(({ Prefix }) => Prefix!);
  }

  /** S3 reports success for an object that is not there. */
  delete(name: string): Promise<void> {
    return this.request('delete', name, async () => {
      await this.client.send(new DeleteObjectCommand({ Bucket: this.bucket, Key: name }));
    });
  }

  private async listPages(prefix: string, Delimiter?: string): Promise<ListObjectsV2Output[]> {
    const pages: ListObjectsV2Output[] = [];
    do {
      const ContinuationToken = pages.at(-1)?.NextContinuationToken;
      pages.push(await this.listPage(prefix, { Delimiter, ContinuationToken }));
    } while (pages.at(-1)!.IsTruncated);
    return pages;
  }

  private listPage(
    prefix: string,
    range: Pick<ListObjectsV2CommandInput, 'MaxKeys' | 'Delimiter' | 'ContinuationToken'>,
  ): Promise<ListObjectsV2Output> {
    return this.request('list', prefix, async () => {
      const page = await this.client.send(
        new ListObjectsV2Command({ Bucket: this.bucket, Prefix: prefix, ...range }),
      );
      // A 200 may carry something other than a listing, which must not pass for an empty one.
      if (page.IsTruncated === undefined || (page.IsTruncated && !page.NextContinuationToken)) {
        throw new IncompleteReply('the reply is not a whole listing');
      }
      return page;
    });
  }

  private async request<Result>(
    verb: string,
    name: string,
    send: Send<Result>,
    signal?: AbortSignal,
  ): Promise<Result> {
    const attempt = (): Promise<Result> => {
      signal?.throwIfAborted();
      // One for each request, as Node warns of a signal with many listeners.
      return send({ abortSignal: signal && AbortSignal.any([signal]) });
    };
    try {
      return await withRetries(() => this.limit(attempt));
    } catch (error) {
      signal?.throwIfAborted();
      throw explain(`${verb} ${this.location}/${name}`, error);
    }
  }
}

function createClient(): S3Client {
  const client = new S3Client({
    ...CLIENT_SETTINGS,
    // The signature covers each upload's SHA-256, and our own digests cover downloads.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
  });
  // An emulator has no DNS name per bucket. Only here is it known whether an endpoint is set,
  // be it in the environment or in a profile.
  const resolveEndpoint = client.config.endpointProvider;
  client.config.endpointProvider = (parameters, context) =>
    resolveEndpoint({ ...parameters, ForcePathStyle: parameters.Endpoint !== undefined }, context);
  return client;
}

async function readExactly(body: Readable, size: number): Promise<Uint8Array> {
  const bytes = new Uint8Array(size);
  let received = 0;
  for await (const piece of body as AsyncIterable<Uint8Array>) {
    bytes.set(piece, received);
    received += piece.length;
  }
  if (received < size) throw new IncompleteReply(`the reply has ${received} of ${size} bytes`);
  return bytes;
}
