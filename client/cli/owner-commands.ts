/** The commands that make and manage key sets and matrices. */
import type { Command } from 'commander';
import type { StoreOptions } from '../inputs/options.js';
import { readPattern } from '../local/pattern-file.js';
import { keygen, type KeygenOptions } from '../roles/key-holder.js';
import { list } from '../housekeeping/list.js';
import { isPublished, publishAs, type PublishOptions } from '../roles/matrix-owner.js';
import { remove, type RemoveOptions } from '../housekeeping/remove.js';
import { raiseQuota, type ShareOptions, type UpdateOptions } from '../roles/update.js';
import { fileFlags, MATRIX } from './file-flags.js';
import { flag, flags, number, ONLY_HOLDER, required, type AddCommand } from './flags.js';
import { asJson, checkPaths, print, withoutFileFlags } from './io.js';
import { listingReport, removedLine } from './store-report.js';
import { filesOf, loadModel, namesOptions, type WithFiles } from './model.js';
import { saveNames } from './names-file.js';
import { notesOn } from './share-checks.js';
import { terminal } from './terminal.js';

const { onProgress, say } = terminal;

export function addOwnerCommands(command: AddCommand): void {
  command(
    'keygen',
    'key holder: make a key set and print its id',
    '--holder vector --numbers real --keys keys --store s3://my-bucket',
    [
      required(flags.holder('the owner who keeps the secret key and sees y')),
      required(flags.numbers('integers are exact within their bounds')),
      required(flags.keys('the directory for the secret key')),
      flags.store(),
      flags.layout(),
      flags.bounds(),
    ],
  ).action(runKeygen);

  command(
    'publish',
    'matrix owner: encrypt and upload a matrix, and print its id',
    'A.mtx --key-id "$KEY" --pattern A.pattern --store s3://my-bucket',
    [
      flags.keyId(),
      flags.pattern(
        'the file for the other parties: positions, no values. --update and --share read it',
      ),
      flags.store(),
      flags.keys(ONLY_HOLDER),
      flags.bias(),
      flags.published(),
      flags.quota(),
      flags.owners(),
      flag('--share <n>', "add this owner's share to the matrix of the pattern file").argParser(
        number,
      ),
      flag('--update', 'give the matrix of the pattern file new values, or a larger --quota'),
      fileFlags.matrixNames(),
      flags.maxGrowth(),
      flags.threads(),
      fileFlags.matrixFile(),
      fileFlags.table(),
    ],
  )
    .argument('[matrix]', `${MATRIX}; leave it out to --update only the quota`)
    .action(runPublish);

  command('list', 'show the key sets and matrices in a store', '--store s3://my-bucket', [
    flags.store(),
    flags.json(),
  ]).action(runList);

  command(
    'remove',
    'delete jobs, matrices and key sets by id, or old jobs and uploads',
    '--ended --abandoned --older-than 30d --dry-run --store s3://my-bucket',
    [
      flags.store(),
      flag('--ended', 'jobs that are done or have failed, with their results'),
      flag('--abandoned', 'unfinished uploads, and values that an update has replaced'),
      flags.olderThan(),
      flag('--dry-run', 'show what would go, and delete nothing'),
      flags.json(),
    ],
  )
    .argument('[id...]', 'of jobs, matrices or key sets')
    .action(runRemove);
}

async function runKeygen(flags: KeygenOptions): Promise<void> {
  print(await keygen(flags));
}

async function runPublish(
  path: string | undefined,
  flags: WithFiles<PublishOptions> | WithFiles<UpdateOptions> | WithFiles<ShareOptions>,
  command: Command,
): Promise<void> {
  const { update, keyId, quota, bias, transpose } = flags;
  const isNew = !isPublished(flags as ShareOptions);
  if (isNew && keyId === undefined) {
    command.error("error: required option '--key-id <id>' not specified");
  }
  if (path === undefined) {
    if (!update || quota === undefined || bias !== undefined || flags.saveNames !== undefined) {
      command.error("error: missing required argument 'matrix'");
    }
    return print(await raiseQuota({ ...withoutFileFlags(flags), quota, onWarning: say }));
  }
  await checkPaths(filesOf(path, flags), []);
  const published = isNew ? undefined : await readPattern(flags.pattern);
  const loaded = await loadModel(path, { ...flags, published });
  const { matrix, model } = loaded;
  // An update names an entry by its place in the matrix as it is used.
  const matrixName =
    !isNew && transpose ? `the transpose of ${model.matrixName}` : model.matrixName;
  const options = {
    ...withoutFileFlags(flags),
    ...model,
    ...namesOptions(loaded, flags),
    matrixName,
    onProgress,
    onWarning: say,
  };
  const matrixId = await publishAs(matrix, options, transpose, notesOn(loaded.reading));
  print(matrixId);
  if (flags.saveNames === undefined) return;
  await saveNames(flags.saveNames, { ...loaded, matrixId }, say);
}

async function runList({ json, ...options }: StoreOptions & { json?: boolean }): Promise<void> {
  const listing = await list(options);
  print(json ? asJson(listing) : listingReport(listing));
}

async function runRemove(
  ids: string[],
  { json, ...options }: RemoveOptions & { json?: boolean },
): Promise<void> {
  const verb = options.dryRun ? 'would remove' : 'removed';
  if (!options.dryRun) terminal.unfinished = () => 'run the same command again for the rest';
  const removed = await remove(ids, { ...options, onWarning: say });
  terminal.unfinished = undefined;
  if (json) return print(asJson(removed));
  for (const it of removed) print(`${verb} ${removedLine(it)}`);
  if (removed.length === 0) say('there is nothing to remove');
}
