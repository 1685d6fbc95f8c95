// Makes the stored samples of a new format version: npx tsx test/formats/make-samples.ts
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { FORMAT_VERSION } from '../../shared/protocol/faults.js';
import { makeSample } from './make-sample.js';
import { kindsOf } from './sample-plans.js';

const directory = fileURLToPath(new URL(`samples/v${FORMAT_VERSION}`, import.meta.url));

// Fails if they exist. Samples stand for what users have stored, so they are never made again.
await mkdir(directory);
for (const kind of kindsOf(FORMAT_VERSION)) await makeSample(kind, join(directory, kind));
console.log(`made ${directory}`);
