/** The only use of the Parquet library, which is loaded when a file needs it. */
import { open } from 'node:fs/promises';
import type { AsyncBuffer, FileMetaData, SchemaElement } from 'hyparquet';
import { badInput, checkLimit, damaged } from '../../inputs/faults.js';
import type { ReadOptions } from '../../inputs/read-options.js';
import { fileError } from '../../local/file-error.js';
import type { OpenFile } from '../bytes/open.js';

/** The schema comes last, so a file that cannot be sought in must be held whole. */
const HELD_BYTES = 2 ** 28;

export type Cells = ArrayLike<unknown>;

/** As much of pandas' metadata as says what its index is. */
export interface PandasMetadata {
  readonly index_columns?: readonly (
    | string
    | {
        readonly kind: string;
        readonly name?: string;
        readonly start: number;
        readonly step: number;
      }
  )[];
  readonly column_indexes?: readonly unknown[];
}

export interface Parquet {
  readonly name: string;
  readonly rowCount: number;
  /** The rows in each row group. */
  readonly groupSizes: readonly number[];
  /** The top level of the schema. */
  readonly elements: readonly SchemaElement[];
  readonly pandas?: PandasMetadata;
  /** The cells of these columns, from row `start` up to `end`. */
  read(columns: string[], start: number, end: number): Promise<Map<string, Cells>>;
}

export async function withParquet<Result>(
  { source, seekablePath: path }: OpenFile,
  options: ReadOptions,
  use: (parquet: Parquet) => Promise<Result>,
): Promise<Result> {
  const { name } = source;
  if (path === undefined) {
    const bytes = await source.take(HELD_BYTES + 1);
    if (bytes.length > HELD_BYTES)
      throw badInput(
        name,
        'Parquet of over 256 MiB is not read from a pipe or gzip; save it as a plain file',
      );
    const slice = (start: number, end?: number): ArrayBuffer =>
      new Uint8Array(bytes.subarray(start, end)).buffer;
    return use(await opened(name, { byteLength: bytes.length, slice }, options));
  }
  const handle = await open(path).catch((error: unknown) => {
    throw fileError('read', path, error);
  });
  try {
    const { size } = await handle.stat();
    const slice = async (start: number, end = size): Promise<ArrayBuffer> => {
      if (start < 0 || end > size) throw new RangeError('a part lies outside the file');
      const bytes = new Uint8Array(end - start);
      await handle.read(bytes, 0, bytes.length, start);
      return bytes.buffer;
    };
    return await use(await opened(name, { byteLength: size, slice }, options));
  } finally {
    await handle.close();
  }
}

async function opened(
  name: string,
  file: AsyncBuffer,
  { signal, onBytes }: ReadOptions,
): Promise<Parquet> {
  const [library, { compressors }] = await Promise.all([
    import('hyparquet'),
    import('hyparquet-compressors'),
  ]);
  const guarded = <Result>(step: () => Promise<Result>): Promise<Result> =>
    step().catch((error: unknown) => {
      throw damaged(name, 'Parquet file', error);
    });
  const { metadata, ...declared } = await guarded(async () => {
    const metadata = await library.parquetMetadataAsync(file);
    const elements = library.parquetSchema(metadata).children.map(({ element }) => element);
    return { metadata, elements, ...checkedSizes(name, metadata), pandas: pandasIn(metadata) };
  });
  if (new Set(declared.elements.map((it) => it.name)).size < declared.elements.length)
    throw badInput(name, 'two columns have the same name; make the names differ');

  const read: Parquet['read'] = async (columns, rowStart, rowEnd) => {
    signal?.throwIfAborted();
    const length = rowEnd - rowStart;
    const cells = new Map(columns.map((column) => [column, new Array<unknown>(length)]));
    let count = 0;
    await library.parquetRead({
      ...{ file, metadata, compressors, columns, rowStart, rowEnd },
      onChunk: ({ columnName, columnData, rowStart: first }) => {
        const list = cells.get(columnName)!;
        const end = Math.min(first + columnData.length, rowEnd);
        for (let row = Math.max(first, rowStart); row < end; row++, count++)
          list[row - rowStart] = columnData[row - first];
      },
    });
    if (count !== length * columns.length) throw new Error('it has fewer values than it declares');
    onBytes?.(Math.round((file.byteLength * rowEnd) / declared.rowCount), file.byteLength);
    return cells;
  };
  return { name, ...declared, read: (...part) => guarded(() => read(...part)) };
}

function checkedSizes(
  name: string,
  metadata: FileMetaData,
): Pick<Parquet, 'rowCount' | 'groupSizes'> {
  const sum = (counts: readonly number[]): number => counts.reduce((a, b) => a + b, 0);
  const groups = metadata.row_groups;
  const groupSizes = groups.map((group) => Number(group.num_rows)).filter((size) => size !== 0);
  const chunks = groups.flatMap((group) => group.columns.map((column) => column.meta_data));
  const rowCount = Number(metadata.num_rows);
  checkLimit(name, 'entries', Math.max(rowCount, sum(groupSizes)));
  checkLimit(name, 'fileBytes', sum(chunks.map((it) => Number(it?.total_uncompressed_size ?? 0))));
  if (sum(groupSizes) !== rowCount || groupSizes.some((size) => size < 0))
    throw new Error('its counts of rows disagree');
  return { rowCount, groupSizes };
}

function pandasIn({ key_value_metadata: pairs }: FileMetaData): PandasMetadata | undefined {
  const text = pairs?.find(({ key }) => key === 'pandas')?.value;
  // Python writes NaN, which JSON lacks.
  return text ? JSON.parse(text.replace(/(?<=: )NaN(?=[,}])/g, 'null')) : undefined;
}
