import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { Annotations } from 'aws-cdk-lib';
import { Code, type Architecture } from 'aws-cdk-lib/aws-lambda';
import type { Construct } from 'constructs';
import { engineSetting } from '../shared/he/engines/settings.js';

/** The functions' code, with the native engine where the package has it for their architecture. */
export class Bundles {
  /** Within a bundle. Undefined if the functions are to run on SEAL. */
  private readonly engineFile: string | undefined;

  /** Says at synthesis which engine is deployed. `HE_SPMV_ENGINE` chooses as it does elsewhere. */
  constructor(scope: Construct, { name }: Architecture) {
    const wanted = engineSetting();
    const file = `engine/linux-${name === 'x86_64' ? 'x64' : name}.node`;
    const isBuilt = existsSync(join(directoryOf('multiply'), file));
    const missing = `he-spmv has no native engine for Lambda on ${name}`;
    const wayOut = `build it with HE_SPMV_LAMBDA=${name}, as docs/engine.md describes`;
    if (wanted === 'native' && !isBuilt) {
      throw new Error(`${scope.node.path}: HE_SPMV_ENGINE is native, but ${missing}; ${wayOut}`);
    }
    this.engineFile = isBuilt && wanted !== 'seal' ? file : undefined;
    const reason = wanted
      ? 'as HE_SPMV_ENGINE asks'
      : `which is slower, since ${missing}; ${wayOut}`;
    Annotations.of(scope).addInfo(
      this.engineFile
        ? `The functions run on the native engine, for ${name}.`
        : `The functions run on SEAL, ${reason}.`,
    );
  }

  codeOf(name: string): Code {
    const exclude = ['engine/*', ...(this.engineFile ? [`!${this.engineFile}`] : [])];
    return Code.fromAsset(directoryOf(name), { exclude });
  }
}

/** The package names itself, which works alike from a checkout and from node_modules. */
function directoryOf(name: string): string {
  const manifest = createRequire(import.meta.url).resolve('he-spmv/package.json');
  return join(dirname(manifest), 'dist', 'lambda', name);
}
