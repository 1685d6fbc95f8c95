/** A script with every command and flag. Each release adds the steps for what is new in it. */
import { RELEASES } from './releases.js';

/**
 * A = [4 0 -2 0; 0 7 1 3; 0 0 0 -5] and x = (10, 20, 30, 40), written in several ways. The edges
 * are those of a graph on four nodes, and the links give A's transpose, doubled.
 */
export const FILES = {
  'A.csv': 'row,column,value\n1,1,4\n1,3,-2\n2,2,7\n2,3,1\n2,4,3\n3,4,-5\n',
  'B.csv': '0;0;4,0\n0;2;-2,0\n1;1;7,0\n1;2;1,0\n1;3;3,0\n2;3;-5,0\n',
  'x.csv': 'index,x\n1,10\n2,20\n3,30\n4,40\n',
  'w.csv': '10,0\n20,0\n30,0\n40,0\n',
  'named.csv': 'class,a,b,c,d,age\np,4,0,-2,0,1\nq,0,7,1,3,1\nr,0,0,0,-5,1\nTotal,4,7,-1,-2,3\n',
  'plain.txt': '4 0 -2 0\n0 7 1 3\n0 0 0 -5\n',
  'edges.txt': '4 4 2\n1 2 3\n3 4 5\n',
  'links.csv': 'km,u,v\n8,1,1\n-4,3,1\n14,2,2\n2,3,2\n6,4,2\n-10,4,3\n',
  'bias.txt': '1\n2\n3\n',
  'samples.csv': 'id,d,c,b,a,age\nada,40,30,20,10,9\nbob,0,0,0,1,9\nTotal,40,30,20,11,18\n',
  'several.csv': 'spare,x\n1,10\n1,20\n1,30\n1,40\n',
};

/** A's largest 1-norm × max|x|. */
export const SCALE = 11 * 40;

const A = '--header --decimal point --index-base 1 --shape 3x4';
const B = '--no-header --decimal comma --index-base 0 --shape 3x4';
const BOUNDS = '--max-row-sum 2^10 --max-vector 1e3';
const AT = '--store store --pattern A.pattern --keys keys --threads 1';
const Y = '-20\n290\n-200\n';

const NAMED = 'named.csv --row-labels --skip-matrix-columns age --drop-zeros --totals';
const PLAIN = 'plain.txt --matrix-as dense --no-row-labels --no-drop-zeros --no-totals';
const EDGES = 'edges.txt --matrix-as entries --size-line --undirected --index-base 1';
const LINKS =
  'links.csv --entry-columns u,v,km --no-size-line --no-undirected --transpose --index-base 1 --shape 4x3';
const SAMPLES = 'samples.csv --vectors-in rows --skip-columns age --match names --totals';
const SEVERAL = 'several.csv --vectors-in columns --columns x --match position --no-totals';
const MODEL = '--bias bias.txt --vectors-per-job 2';
const at = (name) => `--store store --pattern ${name}.pattern`;
const SCORES = 'name p q r\nada -19 292 -197\nbob 5 2 3\n';

/**
 * In `steps`, $name stands for what the step of that name printed. The other lists name steps and
 * the files that they write: `exact` gives the right text, `real` holds real results, `ids` ids, and
 * `json` fields that must stay.
 */
const ADDED = {
  '7f93f80': {
    steps: {
      version: '--version',
      integers: `multiply A.csv x.csv ${A} --index-column --numbers integer --layout paper --stats stats.json`,
      reals: `multiply B.csv w.csv ${B} --no-index-column --numbers real --layout packed --max-growth 1.5 --threads 2 --output y.json`,
      integerPlan: `inspect A.csv ${A} ${BOUNDS} --json --numbers integer --layout paper --holder matrix`,
      realPlan: `inspect B.csv ${B} --json --numbers real --holder vector --max-growth 1 --svg plan.svg`,
      key: `keygen --holder vector --numbers integer --layout packed ${BOUNDS} --keys keys --store store`,
      ownKey: `keygen --holder matrix --numbers integer ${BOUNDS} --keys keys --store store`,
      ownMatrix: `publish B.csv ${B} --key-id $ownKey --store store --pattern B.pattern --keys keys`,
      matrix: `publish A.csv ${A} --key-id $key --store store --pattern A.pattern --threads 1 --max-growth 2`,
      job: `submit x.csv --header --decimal point --index-column ${AT}`,
      secondJob: `submit w.csv --no-header --decimal comma --no-index-column ${AT}`,
      status: 'status $job --store store --json',
      statuses: 'status --store store --json',
      retry: 'retry $job --store store --threads 1',
      result: `result $job ${AT} --wait`,
      results: `result $job $secondJob ${AT} --timeout 60 -o y.csv`,
      savedResult: `result $job ${AT} --output y.mtx`,
    },
    exact: {
      integers: Y,
      reals: '',
      result: Y,
      results: '',
      'y.csv': '-20,-20\n290,290\n-200,-200\n',
      'y.mtx': `%%MatrixMarket matrix array integer general\n3 1\n${Y}`,
    },
    real: { 'y.json': [-20, 290, -200] },
    ids: ['key', 'matrix', 'job'],
    json: ['stats.json', 'integerPlan', 'realPlan', 'status', 'statuses'],
  },
  '329457b': {
    steps: {
      scores: `multiply ${NAMED} ${SAMPLES} --bias bias.txt --save-names own.json --names --results-in rows --matrix-header --vector-header`,
      byOwnNames: `multiply ${PLAIN} w.csv --matrix-names own.json --no-matrix-header --no-vector-header --matrix-decimal point --vector-decimal comma`,
      ofEdges: `multiply ${EDGES} several.csv --columns x`,
      ofLinks: `multiply ${LINKS} x.csv`,
      namedPlan: `inspect ${NAMED} ${MODEL} --save-names seen.json --json`,
      hiddenPlan: `inspect ${PLAIN} --hide-pattern --json`,
      edgesPlan: `inspect ${EDGES} --json`,
      linksPlan: `inspect ${LINKS} --json`,

      model: `publish ${NAMED} ${MODEL} --quota 2 --save-names names.json --key-id $key ${at('model')}`,
      raised: `publish --update --quota 6 ${at('model')}`,
      patternPlan: 'inspect model.pattern --store store --json',
      batch: `submit ${SAMPLES} --matrix-names names.json --receipt receipt --tidy --keys keys ${at('model')}`,
      updated: `publish ${NAMED} --bias bias.txt --update --matrix-names names.json ${at('model')}`,
      batchStatus: 'status --receipt receipt --matrix-id $model --state done --store store --json',
      batchRetry: 'retry --receipt receipt --tidy --store store',
      batchScores: `result --receipt receipt --names --matrix-names names.json --results-in rows --keys keys ${at('model')}`,
      bareScores: `result --receipt receipt --no-names --keys keys ${at('model')}`,

      graph: `publish ${EDGES} --key-id $key ${at('graph')}`,
      graphPlan: 'inspect graph.pattern --json',
      hidden: `publish ${PLAIN} --hide-pattern --key-id $key ${at('hidden')}`,
      doubled: `publish ${LINKS} --update ${at('hidden')}`,
      hiddenJob: `submit ${SEVERAL} --keys keys ${at('hidden')}`,
      hiddenResult: `result $hiddenJob --keys keys ${at('hidden')}`,

      listing: 'list --store store --json',
      removable: 'remove --ended --abandoned --older-than 0 --dry-run --store store --json',
      removed: 'remove $hiddenJob --store store --json',
    },
    exact: {
      scores: SCORES,
      byOwnNames: Y,
      ofEdges: '60\n30\n200\n150\n',
      ofLinks: '-40\n580\n-400\n',
      batchScores: SCORES,
      bareScores: '-19 5\n292 2\n-197 3\n',
      hiddenResult: '-40\n580\n-400\n',
    },
    ids: ['model', 'raised', 'updated', 'batch'],
    json: [
      ...['namedPlan', 'hiddenPlan', 'edgesPlan', 'linksPlan', 'patternPlan', 'graphPlan'],
      ...['names.json', 'batchStatus', 'listing', 'removable', 'removed'],
    ],
  },
};

/** The script of a release: its own part, after those of all earlier ones. */
export function scriptOf(release) {
  const parts = RELEASES.slice(0, RELEASES.indexOf(release) + 1).map(({ name }) => ADDED[name]);
  const merged = (field) => Object.assign({}, ...parts.map((part) => part?.[field]));
  const joined = (field) => parts.flatMap((part) => part?.[field] ?? []);
  return {
    steps: merged('steps'),
    exact: merged('exact'),
    real: merged('real'),
    ids: joined('ids'),
    json: joined('json'),
  };
}
